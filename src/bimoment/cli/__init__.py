"""The command line."""


def main() -> None:
    """Run the `bimoment` program."""
    from bimoment.cli.app import app

    app(prog_name="bimoment")
