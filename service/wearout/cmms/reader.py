"""From the bytes of an export to work orders."""

from wearout.cmms.records import Options, Reading


def read_work_orders(content: bytes, options: Options) -> Reading:
    """Read an export. A Refusal names the option that settles it, and its `details` hold what was detected."""
    raise NotImplementedError
