"""Read documents back as their users' programs would."""

import csv
import io
from html.parser import HTMLParser

from python_calamine import CalamineWorkbook


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.source = content.decode()
        self.tags, self.attributes, self.texts, self._open = [], [], [], None
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        self._open = tag

    def handle_data(self, data):
        if data.strip() and self._open != "style":
            self.texts.append((self._open, data.strip().replace("\xa0", " ")))

    def of(self, tag):
        return [text for owner, text in self.texts if owner == tag]

    def values(self, attribute):
        return [value for name, value in self.attributes if name == attribute]

    @property
    def text(self):
        return " ".join(" ".join(text for _, text in self.texts).split())

    @property
    def decision(self):
        return self.of("h1")[0]


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
