"""ONNX models, against onnxruntime's predictions."""

import numpy as np
import onnx
import onnxmltools
import onnxruntime
import pytest
from lightgbm import LGBMClassifier, LGBMRegressor
from mixtures import FRESH, NUMBERS, PASSED, TRAIN, Y, encoded, fitted, request, trial_rows
from numpy.testing import assert_allclose
from onnx import TensorProto, helper, numpy_helper
from onnxmltools.convert.common.data_types import FloatTensorType
from skl2onnx import to_onnx
from sklearn import ensemble
from sklearn.base import is_classifier
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler
from sklearn.svm import SVR
from xgboost import XGBClassifier, XGBRegressor

import dcl_sdk as dcl
from dcl_sdk._models import Composite
from dcl_sdk.estimators import Pretrained

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning", "error:the model is copied")

NAMES = [*NUMBERS, "solvent"]
FEW = {"n_estimators": 4, "max_depth": 3, "random_state": 0}
NET = {"hidden_layer_sizes": (10, 6), "max_iter": 20, "solver": "lbfgs", "random_state": 0}


def run(graph, feed):
    result = onnxruntime.InferenceSession(graph.SerializeToString()).run(None, feed)[-1]
    return np.array([row[1] for row in result]) if isinstance(result, list) else result.reshape(len(result), -1)[:, -1]


def named(frame):
    return frame[NAMES].astype({"solvent": object, **dict.fromkeys(NUMBERS, np.float32)})


def check(graph, form, asked, feed, **options):
    model = fitted(Pretrained(graph, check=False, **options), asked)
    rows = trial_rows(model.mean, asked.inputs)
    wanted = run(graph, feed(rows))
    assert type(model.mean) is form
    assert model.copy is None
    assert np.ptp(wanted) > 0.01
    assert_allclose(model.mean.predict(encoded(rows, asked.inputs)), wanted, rtol=1e-5, atol=1e-5)


def one_matrix(rows):
    return {"x": rows[NUMBERS].to_numpy(np.float32)}


@pytest.mark.parametrize(
    ("last", "encoder", "form"),
    [
        (Ridge(), OneHotEncoder(drop="first"), dcl.Polynomial),
        (MLPRegressor(**NET), OneHotEncoder(), dcl.Network),
        (MLPRegressor(activation="tanh", **NET), OneHotEncoder(), dcl.Expr),
        (ensemble.RandomForestRegressor(**FEW), OneHotEncoder(), dcl.Ensemble),
        (ensemble.GradientBoostingRegressor(n_estimators=9, max_depth=5, random_state=0), OrdinalEncoder(), Composite),
        (LogisticRegression(), OneHotEncoder(), dcl.Expr),
        (MLPClassifier(**NET), OneHotEncoder(), Composite),
        (ensemble.RandomForestClassifier(**FEW), OneHotEncoder(), dcl.Ensemble),
        (ensemble.GradientBoostingClassifier(**FEW), OneHotEncoder(), Composite),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_pipeline_with_named_inputs(last, encoder, form, tmp_path):
    y, numbers = PASSED if is_classifier(last) else Y, make_pipeline(SimpleImputer(), StandardScaler())
    pipeline = make_pipeline(make_column_transformer((numbers, NUMBERS), (encoder, ["solvent"])), last)
    graph = to_onnx(pipeline.fit(named(TRAIN), y), named(TRAIN))
    check(graph, form, request(NAMES[::-1], y), lambda rows: {n: named(rows)[[n]].to_numpy() for n in NAMES})
    onnx.save(graph, tmp_path / "model.onnx")
    assert type(fitted(Pretrained(tmp_path / "model.onnx", check=False), request(NAMES, y)).mean) is form


@pytest.mark.parametrize(
    "estimator",
    [LGBMRegressor(verbose=-1, **FEW), LGBMClassifier(verbose=-1, **FEW), XGBRegressor(**FEW), XGBClassifier(**FEW)],
    ids=type,
)
def test_exported_boosters(estimator):
    y = PASSED if is_classifier(estimator) else Y
    estimator.set_params(n_jobs=1).fit(TRAIN[NUMBERS].to_numpy(), y)
    export = onnxmltools.convert_xgboost if "XGB" in type(estimator).__name__ else onnxmltools.convert_lightgbm
    graph = export(estimator, initial_types=[("x", FloatTensorType([None, 3]))])
    with pytest.raises(ValueError, match="no names for its 3 columns"):
        Pretrained(graph).fit(request(NUMBERS, y))
    check(graph, Composite if y is PASSED else dcl.Ensemble, request(NUMBERS[::-1], y), one_matrix, columns=NUMBERS)


def built(nodes, constants=None, outputs=("y",), rows=None, ml=3):
    graph = helper.make_graph(
        nodes,
        "model",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, [rows, 3])],
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, [rows, 1]) for name in outputs],
        [numpy_helper.from_array(np.float32(array), name) for name, array in (constants or {}).items()],
    )
    versions = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", ml)]
    model = helper.make_model(graph, opset_imports=versions, ir_version=10)
    helper.set_model_props(model, {"feature_names": ",".join(NUMBERS)})
    return model


def test_a_network_with_batch_norm_a_leak_and_a_skip():
    random, node = np.random.default_rng(0), helper.make_node
    shapes = {"w1": (5, 3), "b1": 5, "scale": 5, "bias": 5, "mean": 5, "w2": (5, 5), "w3": (5, 1)}
    constants = {name: random.normal(size=shape) for name, shape in shapes.items()} | {"variance": np.full(5, 90)}
    nodes = [
        node("Gemm", ["x", "w1", "b1"], ["a"], transB=1, alpha=0.5, beta=20.0),
        node("BatchNormalization", ["a", "scale", "bias", "mean", "variance"], ["b"]),
        node("LeakyRelu", ["b"], ["c"], alpha=0.2),
        node("MatMul", ["c", "w2"], ["d"]),
        node("Relu", ["d"], ["e"]),
        node("Add", ["e", "b"], ["f"]),
        node("MatMul", ["f", "w3"], ["y"]),
    ]
    check(built(nodes, constants), dcl.Network, request(NUMBERS[::-1]), one_matrix)


@pytest.mark.parametrize("mode", range(7), ids=["LEQ", "LT", "GTE", "GT", "EQ", "NEQ", "MEMBER"])
def test_every_mode_of_a_split(mode):
    def tensor(values, dtype=np.float32):
        return numpy_helper.from_array(np.array(values, dtype=dtype))

    fields = {"nodes_featureids": [0, 1], "nodes_modes": tensor([mode, 0], np.uint8), "nodes_splits": tensor([5, 50])}
    fields |= {"nodes_trueleafs": [1, 1], "nodes_truenodeids": [0, 1], "nodes_falseleafs": [0, 1]}
    fields |= {"nodes_falsenodeids": [1, 2], "leaf_targetids": [0, 0, 0], "leaf_weights": tensor([1, 2, 4])}
    fields |= {"membership_values": tensor([3, 5, np.nan])} if mode == 6 else {}
    trees = helper.make_node("TreeEnsemble", ["x"], ["y"], domain="ai.onnx.ml", n_targets=1, tree_roots=[0], **fields)
    check(built([trees], ml=5), dcl.Ensemble if mode < 4 else Composite, request(NUMBERS[::-1]), one_matrix)


def test_outputs_go_by_name_and_the_rows_may_be_fixed():
    nodes = [helper.make_node("MatMul", ["x", w], [name]) for w, name in (("a", "strength"), ("b", "slump"))]
    graph = built(nodes, {"a": [[1], [2], [3]], "b": [[4], [5], [6]]}, ["strength", "slump"], rows=1)
    for name, weights in ("strength", [1, 2, 3]), ("slump", [4, 5, 6]):
        model = fitted(Pretrained(graph, check=False), request(outcome=dcl.Column(name)))
        assert model.copy is None
        assert_allclose(model.mean.predict(FRESH[NUMBERS]), FRESH[NUMBERS] @ weights)


def test_another_graph_is_copied():
    x = TRAIN[NUMBERS].to_numpy(np.float32)
    pipeline, asked = make_pipeline(StandardScaler(), SVR(C=10)).fit(x, Y), request(NUMBERS[::-1])
    session = onnxruntime.InferenceSession(to_onnx(pipeline, x).SerializeToString())
    model = fitted(Pretrained(session, columns=NUMBERS), asked)
    assert model.copy.error < 0.1
    assert_allclose(
        model.mean.predict(encoded(FRESH, asked.inputs)), pipeline.predict(FRESH[NUMBERS].to_numpy()), atol=0.5
    )
