"""The result that users get: its data, and the ways to save and show it."""

from slc.model.result import ResultData


class Result(ResultData):
    __doc__ = ResultData.__doc__
