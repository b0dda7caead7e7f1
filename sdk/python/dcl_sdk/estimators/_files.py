"""Reads a model's file. Its content says which format it has."""

import codecs
import importlib
import json
import re
from pathlib import Path
from typing import Any

from .._errors import InputError
from . import _xgboost
from ._original import Booster, Original, original_of

DATA_SUFFIXES = (".txt", ".json", ".ubj", ".onnx")
"""A file that is named like this is never unpickled in Python, since whoever names it expects no code to run."""
_PICKLE = re.compile(rb"\x80|[c(].*\.\Z|x[\x01^\x9c\xda]|\x1f\x8b|BZh|\xfd7zXZ|\]\x00|\x04\x22M\x18", re.DOTALL)
"""A pickle in binary or in text, or as joblib compresses it: with zlib, gzip, bz2, xz, lzma or lz4."""
_FORMATS = "LightGBM text, XGBoost JSON or UBJ, and ONNX"


class PickleError(InputError):
    """A file looks like a pickle, where only data is allowed."""


def _content(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model {path}: {error.strerror}") from None
    if not content.strip():
        raise InputError(f"the model {path} is empty; save it again")
    return content


def _needed(module: str, path: Path) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f"reading {path} needs {module}; run pip install {module}") from None


def _unreadable(path: Path, what: str, error: Exception) -> InputError:
    reason = re.sub(r"^\[[\d:]+\] \S+ ", "", str(error).strip().partition("\n")[0])
    return InputError(f"cannot read {path} as {what} ({type(error).__name__}: {reason[:200]}); save the model again")


def read_data(path: Path) -> Original:
    """Read a format that holds only data."""
    content = _content(path)
    if _PICKLE.match(content):
        raise PickleError(f"{path} looks like a pickle, and loading a pickle runs any code that its author put in it")
    if content.startswith(b"\x08"):
        return _onnx(path)
    if re.match(rb"\{[LiUIl#$]", content):
        return _xgb(path, content, "UBJ")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig").strip()
    except UnicodeDecodeError:
        text = ""
        if content.lstrip().startswith((b"tree", b"{")):
            raise InputError(f"the model {path} is not in UTF-8; save it again with the library that made it") from None
    if re.match(r"tree\s", text):
        return _lightgbm(path, text)
    if text.startswith(("{", "[")):
        try:
            document = json.loads(text)
        except ValueError as error:
            raise _unreadable(path, "JSON", error) from None
        if not isinstance(document, dict) or "learner" not in document:
            raise InputError(f"{path} is JSON, but no saved XGBoost model; write it with save_model, not dump_model")
        return _xgb(path, json.dumps(document, ensure_ascii=False).encode(), "JSON")
    raise InputError(f"{path} is in none of the formats {_FORMATS}; save the model in one of them")


def _lightgbm(path: Path, text: str) -> Original:
    lightgbm = _needed("lightgbm", path)
    # With the sizes LightGBM reads trees in parallel, and then a damaged one ends the process.
    lines = [line.strip() for line in re.split(r"\r\n?|\n", text) if not line.lstrip().startswith("tree_sizes=")]
    if "end of trees" not in lines or not lines[-1].startswith(("pandas_categorical:", "end of parameters")):
        raise InputError(f"the LightGBM model {path} does not end as one should; copy or save it again")
    try:
        return Booster(lightgbm.Booster(model_str="\n".join(lines) + "\n"))
    except Exception as error:
        raise _unreadable(path, "a LightGBM model", error) from None


def _xgb(path: Path, content: bytes, encoding: str) -> Original:
    xgboost = _needed("xgboost", path)
    try:
        booster = xgboost.Booster({"nthread": 1}, model_file=bytearray(content))
        return Booster(booster, _xgboost.best_rounds(booster))
    except Exception as error:
        raise _unreadable(path, f"XGBoost {encoding}", error) from None


def _onnx(path: Path) -> Original:
    onnx, _ = _needed("onnx", path), _needed("onnxruntime", path)
    try:
        return original_of(onnx.load(path, format="protobuf"))
    except Exception as error:
        raise _unreadable(path, "ONNX", error) from None


def read_pickle(path: Path) -> Original:
    """Unpickle a file, which runs whatever code it holds."""
    _content(path)
    joblib = _needed("joblib", path)
    try:
        model = joblib.load(path)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"the pickle {path} needs code that is not here ({error}); install its package, in the version that saved "
            "it. If it is a class of your own, load the model in Python and give it to Pretrained"
        ) from None
    except Exception as error:
        raise _unreadable(path, "a pickle", error) from None
    try:
        return original_of(model)
    except (TypeError, ValueError) as error:
        raise InputError(f"the pickle {path} holds no fitted model: {error}") from None
