"""The command line."""


def main() -> None:
    """Run the `bimoment` program."""
    from bimoment.cli.app import app
    from bimoment.cli.startup import own_process

    with own_process():
        app(prog_name="bimoment")
