"""A kernel as plain Python, whether or not it has been compiled."""

from importlib.util import module_from_spec, spec_from_file_location

from slc.kernels.importing import PACKAGE


def uncompiled(kernel):
    spec = spec_from_file_location(kernel.__name__, PACKAGE.parent / f"{kernel.__name__.replace('.', '/')}.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
