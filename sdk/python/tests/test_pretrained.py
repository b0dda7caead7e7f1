"""Models that were trained elsewhere, against their own predictions."""

import json
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from lightgbm import LGBMClassifier, LGBMRegressor
from mixtures import CATEGORIES, FRESH, NUMBERS, PASSED, TRAIN, Y, encoded, fitted, request, rows, strength, trial_rows
from numpy.testing import assert_allclose
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from xgboost import XGBClassifier, XGBRegressor

import dcl_sdk as dcl
from dcl_sdk import _decode, _encode, _service
from dcl_sdk._arrays import pack, pack_matrix
from dcl_sdk._models import Composite
from dcl_sdk._pb import plugin_pb2
from dcl_sdk.estimators import Pretrained, as_learner, convert

pytestmark = pytest.mark.filterwarnings("error:the model is copied")

ALL = [*NUMBERS, *CATEGORIES]
LIGHT = {"n_estimators": 8, "learning_rate": 0.4, "verbose": -1, "n_jobs": 1, "min_child_samples": 5}
LIGHT |= {"min_data_per_group": 3, "cat_smooth": 1}
XGB = {"n_estimators": 8, "max_depth": 3, "enable_categorical": True, "n_jobs": 1}
LINE = Ridge().fit(TRAIN[NUMBERS], Y)


def served(asked, **options):
    """Fit as the plugin does."""
    learner = Pretrained()
    asked.options = learner.resolve({name: str(value) for name, value in options.items()})
    return fitted(learner, asked)


def at_fresh(model, asked):
    return model.mean.predict(encoded(FRESH, asked.inputs))


def save(estimator, path):
    if path.suffix == ".txt":
        estimator.booster_.save_model(path)
    elif path.suffix in (".json", ".ubj"):
        estimator.save_model(path)
    else:
        joblib.dump(estimator, path)
    return path


def one_hot(last, **settings):
    encoder = (OneHotEncoder(**settings), list(CATEGORIES))
    return make_pipeline(make_column_transformer(encoder, (StandardScaler(), NUMBERS)), last)


@pytest.mark.parametrize("order", [ALL, ALL[::-1], ["heat", "grade", "time", "solvent", "dose"]], ids=" ".join)
@pytest.mark.parametrize(
    ("file", "estimator"),
    [
        ("regressor.txt", LGBMRegressor(**LIGHT)),
        ("classifier.txt", LGBMClassifier(**LIGHT)),
        ("regressor.json", XGBRegressor(**XGB)),
        ("classifier.ubj", XGBClassifier(**XGB)),
        ("regressor.joblib", one_hot(RandomForestRegressor(3, max_depth=5, random_state=0))),
        ("regressor.pkl.gz", LGBMRegressor(**LIGHT)),
        ("classifier.pkl", one_hot(LogisticRegression())),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_predicts_as_its_model_whatever_the_order(file, estimator, order, tmp_path):
    y = PASSED if "classifier" in file else Y
    path, asked = save(estimator.fit(TRAIN, y), tmp_path / file), request(order, y)
    option = "model" if path.suffix in (".txt", ".json", ".ubj") else "pickle"
    for model in served(asked, **{option: path}), fitted(Pretrained(path), asked), fitted(Pretrained(estimator), asked):
        trial = trial_rows(model.mean, asked.inputs)
        wanted = estimator.predict_proba(trial)[:, 1] if y is PASSED else estimator.predict(trial)
        assert model.copy is None
        assert_allclose(model.mean.predict(encoded(trial, asked.inputs)), wanted, rtol=2e-6)


def test_histogram_boosting_with_categories_and_one_that_it_never_saw():
    train = rows(700, 3).query("solvent != 'hexane'")
    estimator, asked = HistGradientBoostingRegressor(max_iter=20).fit(train, strength(train)), request(ALL[::-1])
    with pytest.warns(UserWarning, match="does not know 'hexane'"):
        model = fitted(Pretrained(estimator), asked)
    trial = trial_rows(model.mean, asked.inputs)
    assert isinstance(model.mean, Composite)
    assert_allclose(model.mean.predict(encoded(trial, asked.inputs)), estimator.predict(trial), rtol=1e-12)


def test_the_other_ways_to_serve_a_fitted_estimator_match_by_name():
    asked, wanted = request(NUMBERS[::-1]), LINE.predict(FRESH[NUMBERS])
    assert_allclose(convert(LINE, asked.inputs).predict(encoded(FRESH, asked.inputs)), wanted)
    assert_allclose(at_fresh(fitted(as_learner(FrozenEstimator(LINE)), asked), asked), wanted)


def test_a_converted_model_that_a_plugin_returns_is_rearranged():
    def reply(estimator, names):
        class Saved(dcl.Learner):
            def fit(self, request):
                return [dcl.Model(1, convert(estimator))]

        x = pack_matrix("x", TRAIN[names].to_numpy())
        message = plugin_pb2.FitRequest(x=x, y=pack(Y), inputs=[{"name": name} for name in names])
        return _decode.model(_service._fit(Saved(), message).models[0]).mean.predict(FRESH[names])

    for names in NUMBERS, NUMBERS[::-1]:
        assert_allclose(reply(LINE, names), LINE.predict(FRESH[NUMBERS]))
    mislabelled = Ridge().fit(TRAIN[NUMBERS[::-1]].set_axis(NUMBERS, axis=1), Y)
    assert_allclose(reply(mislabelled, NUMBERS[::-1]), LINE.predict(FRESH[NUMBERS]))


def test_a_model_without_a_form_is_copied_by_name():
    estimator = make_pipeline(StandardScaler(), KNeighborsRegressor(15)).fit(TRAIN[NUMBERS], Y)
    asked = request(NUMBERS[::-1])
    asked.probes = encoded(FRESH, asked.inputs)
    model = fitted(Pretrained(estimator), asked)
    assert_allclose(model.copy.values, estimator.predict(FRESH[NUMBERS]))
    assert np.abs(at_fresh(model, asked) - model.copy.values).mean() < 1


def test_it_is_converted_and_encoded_once(monkeypatch):
    learner = Pretrained(LINE)
    first = learner.fit(request())[0].mean
    monkeypatch.delattr(_encode, "_polynomial")
    asked = request(y=Y + 1, seed=3)
    assert learner.fit(asked)[0].mean is first
    assert_allclose(at_fresh(fitted(learner, asked), asked), LINE.predict(FRESH[NUMBERS]))


def test_a_learner_that_is_used_again_checks_the_next_table_too():
    learner = Pretrained(LINE)
    learner.fit(request())
    with pytest.raises(dcl.InputError, match="does not predict strength"):
        learner.fit(request(y=145 * Y))


def test_headers_as_lightgbm_spells_them():
    headers = {"dose": "Dose of salt (g)", "heat": "Heat °C", "time": "TIME"}
    estimator = LGBMRegressor(**LIGHT).fit(TRAIN[NUMBERS].rename(columns=headers), Y)
    asked = request(NUMBERS[::-1], changed={"dose": {"header": headers["dose"]}, "heat": {"header": headers["heat"]}})
    wanted = estimator.predict(FRESH[NUMBERS].rename(columns=headers))
    assert_allclose(at_fresh(fitted(Pretrained(estimator), asked), asked), wanted)


@pytest.mark.parametrize(
    "prepare",
    [
        pd.get_dummies,
        lambda frame: pd.get_dummies(frame, drop_first=True, prefix_sep="="),
        one_hot(None, sparse_output=False)[0].set_output(transform="pandas").fit(TRAIN).transform,
    ],
    ids=["dummies", "one dropped", "prefixes"],
)
def test_one_hot_columns_are_found(prepare):
    train, fresh = prepare(TRAIN), prepare(FRESH)
    for frame, raw in (train, TRAIN), (fresh, FRESH):  # The model reads the numbers as they are.
        frame[[c for c in frame if c.endswith(tuple(NUMBERS))]] = raw[NUMBERS]
    estimator, asked = Ridge().fit(train, Y), request(ALL[::-1])
    assert_allclose(at_fresh(fitted(Pretrained(estimator), asked), asked), estimator.predict(fresh))


def test_a_category_that_the_table_lacks_must_be_named():
    train, fresh = (pd.get_dummies(frame).assign(solvent_xylene=0.0) for frame in (TRAIN, FRESH))
    estimator, asked = Ridge().fit(train, Y), request(ALL)
    with pytest.raises(ValueError, match="columns=solvent_xylene:solvent=xylene"):
        Pretrained(estimator).fit(asked)
    model = fitted(Pretrained(estimator, columns="solvent_xylene:solvent=xylene"), asked)
    assert_allclose(at_fresh(model, asked), estimator.predict(fresh))


def test_categories_take_the_type_and_the_case_of_the_model():
    def recast(frame):
        return frame.assign(grade=frame["grade"].astype(str), solvent=frame["solvent"].str.upper())

    estimator, asked = one_hot(Ridge()).fit(recast(TRAIN), Y), request(ALL)
    assert_allclose(at_fresh(fitted(Pretrained(estimator), asked), asked), estimator.predict(recast(FRESH)))


def test_a_category_that_the_model_never_saw():
    kept, asked = (TRAIN["solvent"] != "hexane").to_numpy(), request(ALL)
    with pytest.raises(ValueError, match="does not know 'hexane' as solvent"):
        Pretrained(one_hot(Ridge()).fit(TRAIN[kept], Y[kept])).fit(asked)
    lenient = one_hot(Ridge(), handle_unknown="ignore").fit(TRAIN[kept], Y[kept])
    with pytest.warns(UserWarning, match="does not know 'hexane'"):
        assert_allclose(at_fresh(fitted(Pretrained(lenient), asked), asked), lenient.predict(FRESH))


@pytest.mark.parametrize("estimator", [Ridge(), LGBMRegressor(**LIGHT), XGBRegressor(**XGB)], ids=type)
def test_a_model_without_names_needs_its_columns(estimator):
    asked = request(NUMBERS[::-1])
    estimator.fit(TRAIN[NUMBERS].to_numpy(), Y)
    with pytest.raises(ValueError, match="no names for its 3 columns"):
        Pretrained(estimator).fit(asked)
    with pytest.raises(ValueError, match="lists 2 columns, but the model has 3"):
        Pretrained(estimator, columns=["dose", "heat"]).fit(asked)
    model = fitted(Pretrained(estimator, columns="dose, heat, time"), asked)
    assert_allclose(at_fresh(model, asked), estimator.predict(FRESH[NUMBERS].to_numpy()), rtol=1e-6)


@pytest.mark.parametrize(
    "function", [lambda x: x[:, 0] - x[:, 1], lambda x: x["time"] - x["dose"]], ids=["array", "frame"]
)
def test_a_function_gets_its_columns_in_the_way_that_it_reads_them(function):
    asked = request(["dose", "time"])
    model = fitted(Pretrained(function, columns=["time", "dose"], check=False), asked)
    assert_allclose(at_fresh(model, asked), FRESH["time"] - FRESH["dose"], atol=1e-6)


def test_categories_that_differ_only_in_punctuation_are_kept_apart():
    inputs = [dcl.Column("grade", type="category", category=label) for label in ("1", "10", "1.5", "15", "-1")]
    x, y = np.eye(5), np.array([1.0, 2, 4, 8, 16])
    frame = pd.DataFrame(x, columns=[f"cat__Grade_{column.category}" for column in inputs])
    estimator = Ridge().fit(frame, y)
    model = fitted(Pretrained(estimator), dcl.FitRequest(x[:, ::-1], y, inputs=inputs[::-1]))
    assert_allclose(model.mean.predict(x[:, ::-1]), estimator.predict(frame))


def test_columns_that_only_one_side_has():
    with pytest.raises(ValueError, match="needs 'heat', which the problem lacks"):
        Pretrained(LINE).fit(request(["dose", "time"]))
    with pytest.raises(ValueError, match=r"the problem has 'solvent', which the model does not read.*ignore=solvent"):
        Pretrained(LINE).fit(asked := request(["solvent", *NUMBERS]))
    assert_allclose(at_fresh(fitted(Pretrained(LINE, ignore=["solvent"]), asked), asked), LINE.predict(FRESH[NUMBERS]))
    with pytest.raises(ValueError, match="match the same variable"):
        Pretrained(LINE, columns={"heat": "dose"}).fit(request())
    dropping, asked = one_hot(Ridge()).fit(TRAIN.assign(batch=7), Y), request(ALL)
    assert_allclose(at_fresh(fitted(Pretrained(dropping), asked), asked), dropping.predict(FRESH))


@pytest.mark.parametrize("estimator", [Ridge(), XGBRegressor(**XGB)], ids=type)
def test_logarithms_and_context(estimator):
    estimator.fit(TRAIN[NUMBERS], Y)
    changed = {"dose": {"log": True, "shift": 0.5}, "heat": {"context": True}}
    asked = request(NUMBERS[::-1], changed=changed)
    model = fitted(Pretrained(estimator), asked)
    assert isinstance(model.mean, dcl.Expr if isinstance(estimator, Ridge) else dcl.Ensemble)
    assert_allclose(at_fresh(model, asked), estimator.predict(FRESH[NUMBERS]), rtol=1e-6)
    asked = request(NUMBERS, np.log10(Y + 2), changed, outcome=dcl.Column("strength", log=True, shift=2))
    wanted = np.log10(estimator.predict(FRESH[NUMBERS]) + 2)
    assert_allclose(at_fresh(fitted(Pretrained(estimator), asked), asked), wanted, rtol=1e-6)


@pytest.mark.parametrize("estimator", [Ridge(), RandomForestRegressor(3), XGBRegressor(**XGB)], ids=type)
def test_several_outputs(estimator):
    estimator.fit(TRAIN[NUMBERS], np.column_stack([-Y, Y]))
    asked, wanted = request(), estimator.predict(FRESH[NUMBERS])[:, 1]
    with pytest.raises(ValueError, match="2 outputs, and none is named strength"):
        Pretrained(estimator).fit(asked)
    for learner in Pretrained(estimator, outputs=["slump", "strength"]), Pretrained(estimator, output=1):
        model = fitted(learner, asked)
        assert model.copy is None
        assert_allclose(at_fresh(model, asked), wanted, rtol=1e-6)


@pytest.mark.parametrize(
    "estimator", [LogisticRegression(max_iter=999), LGBMClassifier(**LIGHT), XGBClassifier(**XGB)], ids=type
)
def test_one_class_of_three(estimator):
    estimator.fit(TRAIN[NUMBERS], np.where(PASSED, 1, 2 * (TRAIN["dose"] > 3)))
    asked = request(y=PASSED)
    with pytest.raises(ValueError, match="say which is a pass"):
        Pretrained(estimator).fit(asked)
    model = fitted(Pretrained(estimator, output=1), asked)
    assert model.copy is None
    assert_allclose(at_fresh(model, asked), estimator.predict_proba(FRESH[NUMBERS])[:, 1], rtol=1e-5)


def test_the_class_of_a_pass_is_found_by_its_word():
    estimator, asked = LogisticRegression().fit(TRAIN[NUMBERS], np.where(PASSED, "Pass", "fail")), request(y=PASSED)
    assert list(estimator.classes_) == ["Pass", "fail"]
    assert_allclose(
        at_fresh(fitted(Pretrained(estimator), asked), asked), estimator.predict_proba(FRESH[NUMBERS])[:, 0]
    )
    with pytest.raises(ValueError, match="is a classifier, but strength is not"):
        Pretrained(estimator).fit(request())


@pytest.mark.parametrize(
    "y", [145 * Y, Y / 100, Y + 273, Y[::-1]], ids=["psi", "fraction", "kelvin", "another outcome"]
)
def test_a_model_of_something_else_is_refused(y):
    estimator = XGBRegressor(**XGB | {"n_estimators": 30}).fit(TRAIN[NUMBERS], y)
    with pytest.raises(ValueError, match=r"does not predict strength.*check=false"):
        Pretrained(estimator).fit(request())
    asked = request()
    assert_allclose(
        at_fresh(fitted(Pretrained(estimator, check=False), asked), asked), estimator.predict(FRESH[NUMBERS]), rtol=1e-5
    )


def test_few_rows_refuse_other_units_but_not_a_flat_neighbourhood():
    flat = request(weights=(np.abs(Y - np.median(Y)) < 1).astype(np.float64))
    assert_allclose(fitted(Pretrained(LINE), flat).mean.predict(flat.x), LINE.predict(TRAIN[NUMBERS]))
    with pytest.raises(ValueError, match="does not predict strength"):
        Pretrained(Ridge().fit(TRAIN[NUMBERS], 145 * Y)).fit(flat)
    flat.y = np.where(np.arange(len(Y)) % 3, 0, 0.1)  # Such as yields, where nothing reacts.
    assert fitted(Pretrained(LINE), flat).copy is None


class Touch:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_only_a_file_that_is_named_as_a_pickle_is_unpickled(protocol, tmp_path):
    mark, path = tmp_path / "ran", tmp_path / "model.json"
    path.write_bytes(pickle.dumps(Touch(mark), protocol))
    with pytest.raises(ValueError, match=r"runs any code.*learner\.pickle="):
        served(request(), model=path)
    with pytest.raises(ValueError, match="runs any code"):
        Pretrained(path)
    assert not mark.exists()
    with pytest.raises(ValueError, match="holds no fitted model"):
        served(request(), pickle=path)
    assert mark.exists()
    flags = {option.name: (option.file, option.runs_code) for option in Pretrained().options if option.file}
    assert flags == {"model": (True, False), "pickle": (True, True)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("file", "estimator"), [("m.txt", LGBMRegressor(**LIGHT)), ("m.json", XGBRegressor(**XGB))])
def test_a_file_that_went_through_windows(file, estimator, encoding, tmp_path):
    path, asked = save(estimator.fit(TRAIN, Y), tmp_path / file), request(ALL)
    text = json.dumps(json.loads(path.read_text()), indent=1) if file == "m.json" else path.read_text()
    path.write_text(text, encoding=encoding, newline="\r\n")
    assert_allclose(at_fresh(served(asked, model=path), asked), estimator.predict(FRESH), rtol=1e-6)


def test_bad_files_are_named(tmp_path):
    light = save(LGBMRegressor(**LIGHT).fit(TRAIN, Y), tmp_path / "m.txt").read_bytes()
    boosted = save(XGBRegressor(**XGB).fit(TRAIN, Y), tmp_path / "m.ubj").read_bytes()
    for content, message in [
        (b"", "is empty"),
        (b"cement,slag\n1,2\n", "none of the formats"),
        (light[: len(light) // 2], "does not end"),
        (light.replace(b"num_leaves=", b"leaves="), "as a LightGBM model"),
        (boosted[: len(boosted) // 2], "as XGBoost UBJ"),
        (b'{"learner": ', "as JSON"),
        (b'{"tree_info": []}', "not dump_model"),
        (b"\x08\x07damaged", "as ONNX"),
    ]:
        (path := tmp_path / "bad").write_bytes(content)
        with pytest.raises(dcl.InputError, match=message) as caught:
            served(request(), model=path)
        assert str(path) in str(caught.value)
    with pytest.raises(ValueError, match="cannot read the model"):
        Pretrained(tmp_path / "absent.onnx")
    with pytest.raises(ValueError, match="name one file"):
        served(request())
