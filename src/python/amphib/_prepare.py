"""From text files to a network file, without holding the network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core
from ._calls import Runner
from ._errors import InputError
from ._ids import is_path, path_text
from ._keywords import Keywords
from ._network import _Source
from ._options import Path, PrepareOptions
from ._ranks import Ranks
from ._results import Record
from ._signatures import takes

if TYPE_CHECKING:
    from typing_extensions import Unpack


@takes("prepare")
def prepare(graph: Path | None, links: Path | None = None, *, output: Path, comm: Any = None,
            **options: Unpack[PrepareOptions]) -> Record:
    """Writes the file that `Network(graph, links).save(output)` would, also if it is larger than memory.

    Returns the numbers of `users`, `arcs`, `providers` and `links`.

    Args:
        graph, links: The paths of text files.
        output: The network file, which is written whole or not at all.
        comm: An mpi4py communicator, whose ranks all call and share the work. Rank 0's arguments count.

    What Python itself holds does not count against `memory_limit`.
    """
    ranks = Ranks(comm)
    runner = Runner(ranks, options.get("threads"), options.get("progress"), bool(options.get("quiet")))

    def convert() -> Keywords:
        names: dict[str, Any] = {name: options.get(name) for name in ("user_names", "provider_names")}
        for keyword, value in {"graph": graph, "links": links, **names}.items():
            if not is_path(value) and (value is not None or keyword == "graph"):
                raise InputError(f"{keyword} must be the path of a text file; for data in memory, use "
                                 "amphib.Network(...).save(output)")
        keywords, _, _ = _Source(runner).read(graph, links, options, "prepare")
        if keywords.texts("network"):
            raise InputError(f"graph must be a text file, and '{graph}' is a network file already")
        keywords.settings.append(("output", path_text(output, "output")))
        return keywords

    ready = ranks.from_first(convert)
    size = runner.run(lambda call: _core.prepare(call, ready.native()), must_finish=True)
    return Record(dict(zip(("users", "arcs", "providers", "links"), size)))
