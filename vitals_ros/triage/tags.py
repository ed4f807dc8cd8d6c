"""Casualty tags, as medics type them and scanners send them."""

import unicodedata

MAX_TAG_LENGTH = 128  # a QR code may hold an address


def clean_tag(text: str) -> str:
    """The tag as it is kept and shown, without a scanner's Enter or Tab. Raises ValueError."""
    tag = " ".join(text.split())  # which also takes out the separators of a GS1 code
    if len(tag) > MAX_TAG_LENGTH:
        raise ValueError(f"a tag has at most {MAX_TAG_LENGTH} characters, not {len(tag)}")
    for character in tag:
        if unicodedata.category(character) in ("Cc", "Cs"):
            raise ValueError(f"a tag cannot hold the character {character!a}")
    return tag if tag_key(tag) else ""


def tag_key(tag: str) -> str:
    """The same for tags that differ only in case, spaces, width or the kind of dash. 1-12 is still not 11-2."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", tag).casefold())
    kinds = ((letter, unicodedata.category(letter)) for letter in folded if not letter.isspace())
    return "".join("-" if kind == "Pd" else letter for letter, kind in kinds if kind != "Cf")


def scanned_tag(codes: list[str]) -> str:
    """The tag in a picture that holds these codes. Raises ValueError."""
    if len(codes) > 1:
        raise ValueError("there are several codes in the picture: show one tag alone")
    if not (codes and (tag := clean_tag(codes[0]))):
        raise ValueError("no code could be read: fill the picture with it, or type the tag")
    return tag
