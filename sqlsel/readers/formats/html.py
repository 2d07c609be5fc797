"""Web pages: a vendor's download, or one article without the site's menus around it."""

from typing import Any

from sqlsel.readers.cells.dates import looks_like_date
from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Article, Format
from sqlsel.readers.furniture import clear, size
from sqlsel.readers.markup import parse_html, read_markup, text_at, text_of
from sqlsel.readers.options import Reading

_CONTENT = ("main", "[role=main]", "article", "#content", "#main")
_PUBLISHED = ("article:published_time", "datepublished", "citation_publication_date", "dcterms.issued")
_MOST = 0.5  # of a page's text: an element with less is not its content


def _document(file: File, options: Reading) -> str:
    with reading(file.name, "a web page"):
        return text_of(parse_html(read_markup(file, options.encoding)).body)


def _article(file: File, options: Reading) -> Article:
    with reading(file.name, "a web page"):
        page = parse_html(read_markup(file, options.encoding))
        if (body := page.body) is None:
            return Article("")
        clear(body)
        marked = (found[0] for selector in _CONTENT if len(found := page.css(selector)) == 1)
        content = next((node for node in marked if size(node) >= _MOST * size(body)), body)
        headers = body.css(
            "header:not(main *, article *, #content *, #main *, [role=main] *, :has(main, article))"
        )
        # An article's header has a lead, which is a sentence. A site's has none.
        above = next((one for one in headers if text_at(one, "h1 ~ :is(p, div, h2)").endswith(".")), None)
        heading = content.css_first("h1") or (above and above.css_first("h1"))
        title = text_of(heading) or text_at(page, "title")
        if heading and size(heading) < size(body):
            heading.remove()
        lead = text_of(above)
        for header in headers:
            header.remove()
        text = f"{lead}\n\n{text_of(content)}".strip()
        return Article(text, " ".join(title.split()) or None, _published(page))


def _published(page: Any) -> str | None:
    for node in page.css("meta[content]"):
        names = (node.attributes.get(name) or "" for name in ("property", "name", "itemprop"))
        if any(name.lower() in _PUBLISHED for name in names) and looks_like_date(node.attributes["content"]):
            return str(node.attributes["content"])
    return None


FORMAT = Format((".html", ".htm", ".xhtml"), document=_document, article=_article)
