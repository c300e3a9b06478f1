"""Amounts of money, however they are spelt."""

import re
from collections.abc import Iterable

from wearout.analysis.outcomes import Refusal
from wearout.cmms.cells import Cell, choices, folded, quoted, value_of
from wearout.cmms.vocabulary import CURRENCIES

_LARGEST = 1e50  # As in any request.
_LONGEST = 60
_CURRENCY = re.compile(rf"(?:us|[acr])?\$|[€£¥₹]|(?:{CURRENCIES})")
_GAP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_BARE = re.compile(r"[1-9][0-9.,]{0,20}")
_PLAIN = re.compile(r"[1-9][0-9]{0,20}(?:\.[0-9]{1,2})?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    point: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{comma}]\d{{2,3}})*[{comma}]\d{{3}})(?:[{point}]\d*)?(?:e[+-]?\d+)?")
    for point, comma in (".,", ",.")
}


def _unsigned(cell: str) -> tuple[str, int]:
    """The digits with their marks, and the sign."""
    if _BARE.fullmatch(cell):
        return cell, 1
    text = value_of(cell)
    if len(text) > _LONGEST:
        return "", 1
    text = _GAP.sub("", _CURRENCY.sub("", folded(text))).replace("\u2212", "-").strip()
    if text.startswith("(") and text.endswith(")"):
        return text[1:-1].strip(), -1
    if text.startswith("-"):
        return text[1:].strip(), -1
    if text.endswith("-") and not text.endswith((",-", ".-")):  # 120,- is a round amount.
        return text[:-1].strip(), -1
    return text.removeprefix("+").removesuffix("-"), 1


def read_amount(cell: Cell, point: str | None) -> float | None:
    """The amount under a decimal mark, or under the first that fits if none is given; None if it is not one."""
    if not isinstance(cell, str):
        return cell if abs(cell) <= _LARGEST else None
    if point != "," and _PLAIN.fullmatch(cell):
        return float(cell)
    text, sign = _unsigned(cell)
    for mark in point or ".,":
        if _SPELLINGS[mark].fullmatch(text):
            try:
                amount = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
            except ValueError:
                return None
            return sign * amount + 0.0 if amount <= _LARGEST else None
    return None


def settle_decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the amounts show; None if none has a mark, or if each shows its own."""
    proofs: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        if not isinstance(cell, str) or cell[-3:-2] in proofs:  # Most end in cents, which prove nothing new.
            continue
        text = _unsigned(cell)[0]
        if _EITHER.fullmatch(text):
            doubtful = doubtful or text
        elif ("." in text or "," in text) and text not in ".,":
            for mark, spelling in _SPELLINGS.items():
                if mark not in proofs and spelling.fullmatch(text):
                    proofs[mark] = text
    if len(proofs) == 1:
        return next(iter(proofs))
    if doubtful:
        others = f"both marks occur ({choices(proofs.values())})" if proofs else "no other cost tells"
        raise Refusal(
            "decimal_separator",
            f"The cost {quoted(doubtful)} may have a decimal mark or a mark between thousands, and {others}. "
            'Set `decimal_separator` to "." or ",".',
        )
    return None
