from typing import Any
Path = Plan = SolveOptions = SweepOptions = EvaluateOptions = SampleOptions = Any
NetworkOptions = PrepareOptions = LearnOptions = Any
