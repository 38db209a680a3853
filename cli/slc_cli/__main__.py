from slc_cli.main import main

try:
    main(prog_name="slc")
finally:
    # After a Ctrl-C within `exec`, as when an import makes a dataclass, `python -m` dies of the signal even though it
    # was handled. Another `exec` makes CPython forget it.
    exec("")
