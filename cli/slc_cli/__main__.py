from slc_cli.main import main

main(prog_name="slc")
