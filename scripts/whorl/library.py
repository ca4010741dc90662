"""whorl.h in ctypes, which has the meaning of all that is declared here."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_void_p
from functools import cache

from .errors import CaseError, Error
from .location import compiled_file, packaged_mpi

OK, BAD_INPUT, BLOW_UP, SYSTEM, CALLBACK, ALONE, STOPPED = 0, 2, 3, 4, 5, 6, 75
STATE, FIELDS, SNAPSHOT, MEANS, TRUNCATED = range(5)
NOTE, WARNING, PROGRESS = range(3)
FILE_NAMES = {"double": "libwhorl.so", "single": "libwhorl-single.so"}


class Status(ctypes.Structure):
    _fields_ = (("code", c_int), ("message", ctypes.c_char * 1020))


LogFunction = CFUNCTYPE(None, c_void_p, c_bool, c_char_p)
InterruptedFunction = CFUNCTYPE(c_int, c_void_p)


class Options(ctypes.Structure):
    _fields_ = (
        ("path", c_char_p),
        ("text", c_char_p),
        ("overrides", POINTER(c_char_p)),
        ("override_count", c_int),
        ("log", LogFunction),
        ("interrupted", InterruptedFunction),
        ("context", c_void_p),
    )


class Grid(ctypes.Structure):
    _fields_ = (
        ("n", c_int64 * 3),
        ("coordinate", POINTER(c_double) * 3),
        ("first_z", c_int64),
        ("planes", c_int64),
        ("rank", c_int),
        ("ranks", c_int),
    )


class Statistic(ctypes.Structure):
    _fields_ = (
        ("group", c_char_p),
        ("name", c_char_p),
        ("dimensions", c_int),
        ("dimension", c_char_p * 2),
        ("size", c_int64 * 2),
        ("values", c_void_p),
    )


class ParticleArray(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("total", c_int64),
        ("first", c_int64),
        ("count", c_int64),
        ("dimensions", c_int),
        ("values", c_void_p),
    )


class Stage(ctypes.Structure):
    _fields_ = (("time", c_double), ("count", c_int64), ("k", c_void_p), ("values", c_void_p))


CallbackFunction = CFUNCTYPE(c_void_p, c_void_p, c_void_p)
ForceFunction = CFUNCTYPE(c_void_p, c_void_p, POINTER(Stage))
ModeVisitor = CFUNCTYPE(None, c_void_p, POINTER(Stage))
StatisticVisitor = CFUNCTYPE(None, c_void_p, POINTER(Statistic))
ParticleVisitor = CFUNCTYPE(None, c_void_p, POINTER(ParticleArray))

# The type of each function's result, and then those of its arguments.
SIGNATURES = {
    "whorl_create_f": (Status, POINTER(c_int), POINTER(Options), POINTER(c_void_p)),
    "whorl_cause": (c_int,),
    "whorl_line_kind": (c_int,),
    "whorl_destroy": (None, c_void_p),
    "whorl_copy": (Status, c_void_p, POINTER(Options), POINTER(c_void_p)),
    "whorl_change": (Status, c_void_p, c_int, POINTER(c_char_p)),
    "whorl_check": (Status, POINTER(Options), c_int),
    "whorl_step": (Status, c_void_p),
    "whorl_advance": (Status, c_void_p, c_double),
    "whorl_run": (Status, c_void_p, c_bool),
    "whorl_time": (c_double, c_void_p),
    "whorl_steps": (c_int64, c_void_p),
    "whorl_every": (Status, c_void_p, c_double, CallbackFunction, c_void_p),
    "whorl_grid": (POINTER(Grid), c_void_p),
    "whorl_get": (Status, c_void_p, c_char_p, c_void_p),
    "whorl_truncated_grid": (POINTER(Grid), c_void_p),
    "whorl_get_truncated": (Status, c_void_p, c_char_p, c_void_p),
    "whorl_set": (Status, c_void_p, c_int, POINTER(c_char_p), POINTER(c_void_p)),
    "whorl_add": (Status, c_void_p, c_int, POINTER(c_char_p), POINTER(c_void_p)),
    "whorl_mean": (Status, c_void_p, c_char_p, POINTER(c_double)),
    "whorl_name": (c_char_p, c_void_p, c_int, c_int),
    "whorl_case": (c_char_p, c_void_p),
    "whorl_stage_case": (c_char_p, c_void_p),
    "whorl_statistics": (Status, c_void_p, StatisticVisitor, c_void_p),
    "whorl_set_particles": (Status, c_void_p, c_int64, c_void_p),
    "whorl_position_columns": (Status, c_char_p, c_int, POINTER(c_char_p), POINTER(c_int)),
    "whorl_particles": (Status, c_void_p, ParticleVisitor, c_void_p),
    "whorl_modes": (Status, c_void_p, c_double, ModeVisitor, c_void_p),
    "whorl_sum": (Status, c_void_p, c_int, c_void_p),
    "whorl_add_spectral_force": (Status, c_void_p, c_double, ForceFunction, c_void_p),
    "whorl_add_physical_force": (Status, c_void_p, ForceFunction, c_void_p),
}


@cache
def load(precision: str) -> ctypes.CDLL:
    """Its symbols stay private, so that h5py keeps its own HDF5, and the two precisions theirs."""
    if precision not in FILE_NAMES:
        raise CaseError(f'precision is {precision!r}; it must be "double" or "single"')
    try:
        if mpi := packaged_mpi():
            ctypes.CDLL(str(mpi))
        library = ctypes.CDLL(str(compiled_file(FILE_NAMES[precision])), ctypes.RTLD_LOCAL)
    except OSError as error:
        raise Error(f"{error}; load the modules that Whorl was built with") from None
    for name, (result, *arguments) in SIGNATURES.items():
        getattr(library, name).restype = result
        getattr(library, name).argtypes = arguments
    return library
