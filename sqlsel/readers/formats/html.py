"""Web pages: a vendor's download, or one article without the site's menus around it."""

import re
from functools import lru_cache
from typing import Any

from sqlsel.readers.cells.dates import looks_like_date
from sqlsel.readers.files import File, reading
from sqlsel.readers.format import Article, Format
from sqlsel.readers.markup import parse_html, read_markup, text_at, text_of
from sqlsel.readers.options import Reading

_CONTENT = ("main", "[role=main]", "article", "#content", "#main")
_NEVER_READ = "[hidden], [aria-hidden=true], button, dialog, .sr-only, .visually-hidden, .hidden"
_SUSPECTS = """:is([id], [class], [role], [style], [hidden], [aria-hidden], [href*="#"], nav, aside, footer,
    menu, search, ul, article, button, dialog)"""
_STYLED_AWAY = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden")
# The tags, roles, ids and classes of what stands around an article, or interrupts it.
_FURNITURE = re.compile(
    r"(?i)(?<![a-z])(?<!has-)(?<!with-)(nav|navbar|navigation|menu|aside|sidebar|complementary|footer"
    r"|contentinfo|banner|masthead|search|breadcrumbs?|comments?|commentlist|disqus|replies|kommentare?"
    r"|related|recommend(ed|ations?)|teasers?|promo|trending|most-?(read|popular|viewed)|more-stories"
    r"|read-(more|next|also)|share|sharing|newsletter|subscribe|cookies?|consent|ads?|advert(isement)?"
    r"|outbrain|taboola)(?-i:(?![a-z]))"
)
_is_furniture = lru_cache(10_000)(_FURNITURE.search)
_PUBLISHED = ("article:published_time", "datepublished", "citation_publication_date", "dcterms.issued")
_SHORT = 50  # characters: no more than a heading
_MOST = 0.5  # of a page's text: an element with less is not its content, and one with more is not a menu


def _document(file: File, options: Reading) -> str:
    with reading(file.name, "a web page"):
        return text_of(parse_html(read_markup(file, options.encoding)).body)


def _article(file: File, options: Reading) -> Article:
    with reading(file.name, "a web page"):
        page = parse_html(read_markup(file, options.encoding))
        if (body := page.body) is None:
            return Article("")
        _clear(body)
        marked = (found[0] for selector in _CONTENT if len(found := page.css(selector)) == 1)
        content = next((node for node in marked if _size(node) >= _MOST * _size(body)), body)
        heading = content.css_first("h1")
        title = text_of(heading) or text_at(page, "title")
        if content is body:  # a site's header has no lead, as an article's has
            for header in body.css("header:not(:has(h1 ~ p, h1 ~ div, h1 ~ h2)):not(article *)"):
                header.remove()
        if heading and _size(heading) < _size(content):
            heading.remove()
        return Article(text_of(content), " ".join(title.split()) or None, _published(page))


def _size(node: Any) -> int:
    return len("".join(node.text().split()))


def _clear(body: Any) -> None:
    """Take out what is not the article, but no element that holds it, as one that was never closed may."""
    body.strip_tags(["script", "style", "noscript", "template"])
    scope = max(body.css("article:has(h1)"), key=_size, default=body)
    holding = _ids([body, scope, *body.css(":has(main, [role=main]), main, [role=main]")])
    above = scope
    while above := above.parent:
        holding.add(above.mem_id)
    inside, hidden, left = _ids(scope.css("*")), _ids(body.css(_NEVER_READ)), _size(scope)
    for node in reversed(body.css(_SUSPECTS)):
        if node.mem_id in holding:
            continue
        about = node.attributes
        names = f"{node.tag} {about.get('role')} {about.get('id')} {about.get('class')}"
        is_hidden = node.mem_id in hidden or _STYLED_AWAY.search(about.get("style") or "")
        size = _size(node) if node.mem_id in inside else 0
        # Readers' comments may well be longer than the article, but a menu or a teaser is not.
        could_be_text = left - size < _SHORT or (size > 4 * _SHORT and "comment" not in names.lower())
        is_furniture = _is_furniture(names) and not (size > _MOST * left and could_be_text)
        is_other = node.tag == "article" and node.mem_id not in inside
        if is_hidden or is_furniture or is_other or _is_teaser(node) or _is_footnote_mark(node):
            node.remove()
            left -= size


def _ids(nodes: list[Any]) -> set[int]:
    return {node.mem_id for node in nodes}


def _is_footnote_mark(node: Any) -> bool:
    is_link = node.tag == "a" and "#" in (node.attributes.get("href") or "")
    return is_link and bool(re.fullmatch(r"\s*[\[(]?(\d{1,3}|[a-z*†])[\])]?\s*", node.text()))


def _is_teaser(node: Any) -> bool:
    """Tell a menu, a list or a card that is mostly links."""
    return node.tag in ("nav", "ul", "article") and sum(map(_size, node.css("a"))) > 0.8 * _size(node)


def _published(page: Any) -> str | None:
    for node in page.css("meta[content]"):
        names = (node.attributes.get(name) or "" for name in ("property", "name", "itemprop"))
        if any(name.lower() in _PUBLISHED for name in names) and looks_like_date(node.attributes["content"]):
            return str(node.attributes["content"])
    return None


FORMAT = Format((".html", ".htm", ".xhtml"), document=_document, article=_article)
