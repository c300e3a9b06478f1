"""`python -m wearout` is the `wearout` command."""

from wearout.cli import app

if __name__ == "__main__":
    app(prog_name="wearout")
