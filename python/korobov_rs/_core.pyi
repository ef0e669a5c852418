from collections.abc import Callable, Sequence
from typing import Any, Final, Protocol, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

MAX_DIMENSION: int
MAX_STREAMED_DIMENSION: int
MOMENT_EFFORTS: int
MOMENT_FLOOR: float
NET_DIGITS: int
SEQUENCE_DIMENSIONS: int
VERSION: str

# The core reads the attributes of these from the package's own classes, whose docstrings say more.
class _Union(Protocol):
    @property
    def modulus(self) -> int: ...
    @property
    def depth(self) -> int: ...
    @property
    def generators(self) -> NDArray[np.uint64]: ...
    @property
    def shifts(self) -> NDArray[np.uint64]: ...

_Points: TypeAlias = NDArray[np.float64] | _Union
_Goal: TypeAlias = object
_Limits: TypeAlias = object
_Family: TypeAlias = object
_Allowance: TypeAlias = object
_Shortlist: TypeAlias = object
_Axis: TypeAlias = object
_Weights: TypeAlias = object
_Cursor: TypeAlias = object
_Choice: TypeAlias = object

# The fields of the package's `Row`.
_Row: TypeAlias = tuple[int, str, list[str], int, int | None]

@final
class Box:
    closed: Final[bool]
    count: Final[int]
    corner: Final[list[float]]
    def __new__(cls, closed: bool, count: int, corner: Sequence[float]) -> Box: ...
    def value(self, n: int) -> float: ...

@final
class Cell:
    closed: Final[bool | None]
    lo: Final[list[int]]
    hi: Final[list[int]]
    least: Final[float]
    most: Final[float]
    upper: Final[float]
    share: Final[float]
    inside: Final[int | None]
    def __new__(
        cls,
        closed: bool | None,
        lo: Sequence[int],
        hi: Sequence[int],
        least: float,
        most: float,
        upper: float,
        share: float,
        inside: int | None = None,
    ) -> Cell: ...

@final
class State:
    box: Final[Box]
    cells: Final[list[Cell]]
    def __new__(cls, found: Box, cells: Sequence[Cell]) -> State: ...

@final
class Moments:
    @staticmethod
    def prepare(points: _Points, limits: _Limits) -> Moments | None: ...
    def open(self) -> float: ...
    def open_by_strata(self, limits: _Limits) -> float | None: ...
    def closed(self, effort: int, limits: _Limits) -> float | None: ...

@final
class Parameters:
    generators: Final[list[int]]
    shifts: Final[list[int]]

@final
class Weighted:
    worst: Final[tuple[list[int], Box] | None]
    upper: Final[float | None]

@final
class Parsed:
    values: Final[NDArray[np.float64]]
    lines: Final[NDArray[np.uint32]]
    short: Final[NDArray[np.uint32]]
    commented: Final[NDArray[np.uint32]]
    unfilled: Final[NDArray[np.uint32]]
    skipped: Final[NDArray[np.uint32]]

@final
class Walk:
    def __new__(
        cls, marginals: Sequence[object], rows: Sequence[object], start: Sequence[float], seed: int
    ) -> Walk: ...
    def draw(self, count: int) -> NDArray[np.float64]: ...
    def forget(self) -> None: ...

@final
class Ring:
    def __new__(cls, modulus: int) -> Ring: ...
    @staticmethod
    def smallest_irreducible(m: int) -> int: ...
    def is_field(self) -> bool: ...
    def multiply(self, a: int, b: int) -> int: ...
    def power(self, a: int, exponent: int) -> int: ...
    def inverse(self, a: int) -> int: ...
    def expand(self, a: int, count: int) -> int: ...

@final
class Problem:
    @staticmethod
    def prepare(
        points: _Points, grid: int | None, engine: str, workers: int, seconds: float
    ) -> Problem | None: ...
    @property
    def engine(self) -> str: ...
    def start(self, workers: int) -> State: ...
    def search(
        self, state: State, goal: _Goal, watch: Callable[[float, float, float], bool]
    ) -> State: ...
    def count_nodes(self, worst: Box) -> int: ...

def admit(n: float, s: int) -> None: ...
def worst_cube(points: _Points, workers: int) -> Box: ...
def streams(union: _Union) -> bool: ...
def search_union(
    union: _Union, is_brief: bool, workers: int, seconds: float, watch: Callable[[float], bool]
) -> Box: ...
def bound_union(union: _Union, bits: int, workers: int, seconds: float) -> float: ...
def admit_union(m: int, s: int) -> None: ...
def solve(points: _Points) -> Box | None: ...
def solve_all(sets: Sequence[_Points], workers: int) -> list[tuple[Box, float] | None]: ...
def count_inside(points: _Points, corner: Sequence[float], closed: bool) -> int: ...
def project(
    points: _Points,
    axes: NDArray[np.uintp],
    workers: int,
    seconds: float,
    watch: Callable[[float], None],
) -> list[tuple[int, Box, float]]: ...
def weigh(
    points: _Points,
    weights: Sequence[float],
    max_order: int,
    workers: int,
    seconds: float,
    watch: Callable[[float, float, float], bool],
) -> Weighted: ...
def cores() -> int: ...
def cpu_paths() -> tuple[list[str], str]: ...
def require_memory(bytes: float, what: str, advice: str) -> None: ...
def fill_union(union: _Union, start: int, out: NDArray[Any], workers: int) -> None: ...
def fill_net(
    matrices: NDArray[np.uint64],
    shift: NDArray[np.uint64],
    depth: int,
    start: int,
    out: NDArray[Any],
) -> None: ...
def generating_matrices(modulus: int, q: int, s: int) -> NDArray[np.uint64]: ...
def optimize(
    family: _Family, allowance: _Allowance, watch: Callable[[float, float], bool]
) -> Parameters: ...
def design(
    n: int,
    fixed: NDArray[np.float64],
    axes: Sequence[_Axis],
    criterion: str,
    allowance: _Allowance,
    watch: Callable[[float, float], bool],
) -> tuple[NDArray[np.float64], bool]: ...
def select(
    given: _Shortlist,
    n: int,
    criterion: str,
    allowance: _Allowance,
    watch: Callable[[float, float], bool],
) -> list[int]: ...
def score(
    points: NDArray[np.float64],
    criterion: str,
    chosen: int,
    workers: int,
    seconds: float,
    watch: Callable[[], bool],
) -> float | None: ...
def merit(m: int, axes: Sequence[Sequence[int]], weights: _Weights) -> float: ...
def net_t_value(m: int, axes: Sequence[Sequence[int]]) -> int: ...
def prefix_basis(m: int, axes: Sequence[Sequence[int]], weights: _Weights) -> list[int]: ...
def sequence_columns(s: int) -> NDArray[np.uint64]: ...
def digital_net(
    m: int,
    s: int,
    importance: Sequence[float] | None,
    extensible: bool,
    allowance: _Allowance,
    watch: Callable[[float, float], bool],
) -> tuple[NDArray[np.uint64], float | None]: ...
def ranked_generators(modulus: int, weights: _Weights) -> NDArray[np.uint32]: ...
def component_by_component(
    modulus: int,
    weights: _Weights,
    seconds: float,
    workers: int,
    watch: Callable[[list[int]], bool],
) -> tuple[list[int], float | None]: ...
def best_generator(
    modulus: int,
    weights: _Weights,
    seconds: float,
    workers: int,
    most: int,
    watch: Callable[[tuple[int, float, float] | None], bool],
) -> tuple[tuple[int, float, float] | None, bool]: ...
def sample_rows(cursor: _Cursor) -> list[_Row]: ...
def rows_at(cursor: _Cursor, lines: Sequence[int]) -> list[_Row]: ...
def parse_numbers(cells: Sequence[str], notation: tuple[bool, bool]) -> list[float | None]: ...
def parse_table(cursor: _Cursor, choice: _Choice, notation: tuple[bool, bool]) -> Parsed: ...
def json_nesting(json: str) -> int: ...
def format_csv(rows: NDArray[np.float64]) -> bytes: ...
