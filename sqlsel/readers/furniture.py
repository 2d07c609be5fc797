"""What stands around the article on a web page, or interrupts it: menus, comments, teasers, hidden text."""

import re
from typing import Any

from sqlsel.readers.markup import text_at

_NEVER_READ = "[hidden], [aria-hidden=true], button:not(p *), dialog, .sr-only, .visually-hidden, .hidden"
_SUSPECTS = """:is([id], [class], [role], [style], [hidden], [aria-hidden], [href*="#"], nav, aside, footer,
    menu, search, ul, td, p:has(a), article, button, dialog)"""
_STYLED_AWAY = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden")
# Parts of tags, roles, ids and classes. The doubtful ones stand on an article's own prose too.
_SURE = re.compile(
    r"(?i)cookie|consent|newsletter|outbrain|taboola|disqus|cc-window|wpd-|author-bio|(?<![a-z])(?<!has-)"
    r"(nav|navbar|navigation|aside|complementary|footer|contentinfo|breadcrumbs?|comments?|commentlist|replies"
    r"|kommentare|commentaires|comentarios|related|relatedposts|recommend(ed|ations?)|promo|trending"
    r"|most-?(read|popular|viewed)|more-stories|advert|advertisement)(?-i:(?![a-z]))|(?<!\S)sidebar(?!\S)"
)
_DOUBTFUL = re.compile(
    r"(?i)(?<![a-z])(menu|sidebar|banner|masthead|search|teasers?|read-(more|next|also)|share|sharing"
    r"|subscribe|ads?)(?-i:(?![a-z]))"
)
_POINTER = re.compile(r"(?i)\s*(read (more|next|also)|(also|see) (read|also)|related( \w+)?) ?:")
_SHORT = 50  # characters: no more than a heading


def size(node: Any) -> int:
    return len("".join(node.text().split()))


def clear(body: Any) -> None:
    """Take out what is not the article, but no element that holds it, as one that was never closed may."""
    body.strip_tags(["script", "style", "noscript", "template"])
    # The next story may follow, and a teaser may come first.
    headed = (one for one in body.css("article:has(h1):not(aside *, nav *)") if not _is_teaser(one))
    scope = above = next(headed, body)
    holding = _ids([body, scope, *body.css(":has(main, [role=main]), main, [role=main]")])
    while above := above.parent:
        holding.add(above.mem_id)
    inside, hidden, inline = (
        _ids(found) for found in (scope.css("*"), body.css(_NEVER_READ), body.css("p *"))
    )
    left = size(scope)
    for node in reversed(body.css(_SUSPECTS)):
        if node.mem_id in holding:
            continue
        own = size(node) if node.mem_id in inside else 0
        is_out = node.mem_id in hidden or bool(_STYLED_AWAY.search(node.attributes.get("style") or ""))
        if node.mem_id not in inline:
            is_other = node.tag == "article" and node.mem_id not in inside
            is_out = is_out or is_other or _is_teaser(node) or _is_named(node, own, left - own)
        if is_out or _is_footnote_mark(node):
            node.remove()
            left -= own


def _ids(nodes: list[Any]) -> set[int]:
    return {node.mem_id for node in nodes}


def _is_named(node: Any, own: int, rest: int) -> bool:
    """Tell furniture by its names. It has `own` characters of the article's element, beside the `rest`."""
    about = node.attributes
    anchor = about.get("id") or ""
    if "-" in anchor and anchor.lower().replace("-", " ") in text_at(node, "h2, h3, h4").lower():
        anchor = ""  # made from a heading, such as "Related risks"
    names = f"{node.tag} {about.get('role')} {anchor} {about.get('class')}"
    if _SURE.search(names) and "footnote" not in names:
        # Readers' comments may well be longer than the article, but a menu is not.
        is_long = own > 4 * _SHORT and not re.search("(?i)omm?ent", names)
        return not (own > rest and (rest < _SHORT or is_long))
    if not _DOUBTFUL.search(names) or own > rest:
        return False
    is_prose = re.search(r"\w[.!?。]", node.text()) and size(node) > _SHORT / 2
    return not is_prose or bool(node.css_first(":is(h2, h3, h4):has(a), a :is(h2, h3, h4), form"))


def _is_footnote_mark(node: Any) -> bool:
    is_link = node.tag == "a" and "#" in (node.attributes.get("href") or "")
    return is_link and bool(re.fullmatch(r"\s*[\[(]?(\d{1,3}|[a-z*†])[\])]?\s*", node.text()))


def _is_teaser(node: Any) -> bool:
    """Tell a line that points to another story, or a menu, a list or a card that is mostly links."""
    if node.tag == "p":
        return bool(_POINTER.match(node.text()))
    links = node.css("a[href]") if node.tag in ("nav", "ul", "td", "article") else []
    return len(links) > (node.tag == "td") and sum(map(size, links)) > 0.8 * size(node)
