"""The keywords of each call, for type checkers. Generated from src/options/table.cpp."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

Path = str | os.PathLike[str]
Table = Mapping[Any, Any] | Iterable[Any] | Path
Plan = Mapping[str, Any] | Iterable[Any] | Path


class _Shared0(TypedDict, total=False):
    providers: float | None
    users: float | None
    budget: float | None
    segments: Table | None
    segment_columns: str | int | Iterable[str | int] | None
    outcomes: bool | None
    per_user: Path | bool | None
    floor: Table | None
    objective: Literal["total", "worst-segment"] | None
    scenario: object | None


class _Shared2(TypedDict, total=False):
    explain: bool | None
    title: str | None
    currency: str | None
    activation: Literal["independent", "max", "sum"] | None
    include_providers: Table | None
    exclude_providers: Table | None
    include_users: Table | None
    exclude_users: Table | None
    provider_costs: Table | None
    user_costs: Table | None
    unpriced: str | float | datetime.timedelta | None
    provider_cost_columns: str | int | Iterable[str | int] | None
    user_cost_columns: str | int | Iterable[str | int] | None
    rival: Plan | None
    ties: Literal["coin", "ours", "theirs"] | None
    reached: Table | None
    target_ratio: float | None
    delta: float | None
    time_limit: str | float | datetime.timedelta | None


class _Shared3(TypedDict, total=False):
    campaign: Plan | None
    without: str | int | Iterable[str | int] | None


class _Shared4(TypedDict, total=False):
    model: Literal["ic", "lt"] | None
    steps: int | None
    audience: Table | None
    audience_columns: str | int | Iterable[str | int] | None


class _Shared5(TypedDict, total=False):
    unknown_ids: Literal["error", "ignore"] | None


class _Shared6(TypedDict, total=False):
    memory_limit: str | float | datetime.timedelta | None


class _Shared7(TypedDict, total=False):
    checkpoint: Path | None
    checkpoint_interval: str | float | datetime.timedelta | None


class _Shared8(TypedDict, total=False):
    encoding: str | float | datetime.timedelta | None
    seed: int | None
    threads: int | None
    quiet: bool | None
    progress: bool | None


class _Shared12(TypedDict, total=False):
    odd_ids: str | float | datetime.timedelta | None


class _Shared13(TypedDict, total=False):
    directed: bool | None
    undirected: bool | None
    reverse: bool | None
    graph_columns: str | int | Iterable[str | int] | None
    link_columns: str | int | Iterable[str | int] | None
    graph_format: str | float | datetime.timedelta | None
    link_format: str | float | datetime.timedelta | None
    arc_probability: str | float | datetime.timedelta | None
    link_probability: str | float | datetime.timedelta | None
    sum_repeats: bool | None
    allow_truncated: bool | None
    user_names: Table | None
    provider_names: Table | None
    network_seed: int | None
    arc_values: str | float | datetime.timedelta | None
    link_values: str | float | datetime.timedelta | None


class SolveOptions(
        _Shared0, _Shared2, _Shared3, _Shared4, _Shared5, _Shared6, _Shared7, _Shared8, total=False):
    reach: str | float | datetime.timedelta | None
    algorithm: Literal["certified", "aim", "aim0", "sdg"] | None
    warm_start: Plan | None
    alpha: int | None
    epsilon: float | None
    sample_rule: Literal["ssa", "imm", "opim", "dssa"] | None
    pruning: Literal["tight", "paper"] | None
    hosts: int | None


class SweepOptions(
        _Shared2, _Shared3, _Shared4, _Shared5, _Shared6, _Shared7, _Shared8, total=False):
    providers: Iterable[float] | float | str | None
    users: Iterable[float] | float | str | None
    budget: Iterable[float] | float | str | None


class EvaluateOptions(
        _Shared0, _Shared2, _Shared3, _Shared4, _Shared5, _Shared6, _Shared8, total=False):
    method: Literal["reverse", "forward"] | None
    relative_error: float | None
    certify: bool | None


class SampleOptions(
        _Shared4, _Shared5, _Shared8, total=False):
    pass


class LearnOptions(
        _Shared3, _Shared5, _Shared8, _Shared12, total=False):
    action_columns: str | int | Iterable[str | int] | None
    date_order: str | float | datetime.timedelta | None
    window: str | float | datetime.timedelta | None
    scenarios: int | None


class NetworkOptions(
        _Shared3, _Shared6, _Shared8, _Shared12, _Shared13, total=False):
    layout: Literal["auto", "replicated", "partitioned"] | None


class PrepareOptions(
        _Shared3, _Shared6, _Shared8, _Shared12, _Shared13, total=False):
    scratch: Path | None
