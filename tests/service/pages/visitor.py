"""Using the pages without a browser: reading them, and sending their forms as a browser would."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urlencode, urljoin

from db import accounts
from service.app import create_app

_VOID = {"input", "meta", "link", "hr", "br", "img"}


@dataclass
class Element:
    tag: str
    attributes: dict = field(default_factory=dict)
    children: list = field(default_factory=list)

    def __getitem__(self, name):
        return self.attributes[name]

    @property
    def raw_text(self):
        return "".join(each if isinstance(each, str) else each.raw_text for each in self.children)

    @property
    def text(self):
        return " ".join(self.raw_text.split())

    def all(self, *tags, **attributes):
        found = []
        for child in (each for each in self.children if isinstance(each, Element)):
            has = all(child.attributes.get(k.rstrip("_")) == v for k, v in attributes.items())
            found += [child] * (has and (not tags or child.tag in tags))
            found += child.all(*tags, **attributes)
        return found

    def one(self, *tags, **attributes):
        return self.all(*tags, **attributes)[0]

    def href(self, words):
        return next(each["href"] for each in self.all("a") if words in each.text)


class _Parser(HTMLParser):
    def __init__(self, root):
        super().__init__()
        self.open = [root]

    def handle_starttag(self, tag, attrs):
        element = Element(tag, {name: value or "" for name, value in attrs})
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag, f"</{tag}> at line {self.getpos()[0]} closes nothing"

    def handle_data(self, data):
        self.open[-1].children.append(data)


class Page(Element):
    def __init__(self, response):
        super().__init__("document")
        self.status, self.url = response.status_code, response.request.full_path.rstrip("?")
        _Parser(self).feed(response.text)

    @property
    def form(self):
        return self.one("main").one("form")

    @property
    def fields(self):
        """What a browser would send from the page's first form."""
        name = self.form.attributes.get("id")
        controls = self.form.all("input", "select", "textarea")
        controls += self.all("input", "select", form=name) if name else []
        return [(each["name"], value) for each in controls if (value := _value(each)) is not None]


def _value(control):
    if control.tag == "select":
        chosen = (control.all("option", selected="") or control.all("option"))[0]
        return chosen.attributes.get("value", chosen.text)
    if control.tag == "textarea":
        return re.sub("\r?\n", "\r\n", control.raw_text)
    if control["type"] == "file" or (
        control["type"] in ("checkbox", "radio") and "checked" not in control.attributes
    ):
        return None
    return control.attributes.get("value", "")


def token_for(context, name, role):
    with context.database.write() as connection:
        return accounts.add(connection, name, role)


class Visitor:
    def __init__(self, context, role=None, name=None):
        self.client = create_app(context).test_client()
        if role:
            self.send(self.open("/sign-in"), token=token_for(context, name or f"{role}-1", role))

    def open(self, url):
        return Page(self.client.get(url, follow_redirects=True))

    def api(self, path):
        return self.client.get(f"/api/v1{path}").json

    def send(self, page, **typed):
        pairs = [pair for pair in page.fields if pair[0] not in typed] + list(typed.items())
        url = urljoin(page.url, page.form.attributes.get("action", ""))
        if page.form.attributes.get("method") != "post":
            return self.open(f"{url.partition('?')[0]}?{urlencode(pairs, doseq=True)}")
        return Page(self.client.post(url, data=dict(pairs), follow_redirects=True))
