"""A guess at the Windows code page of text that is not Unicode."""

import re

# The letters of single languages: a right guess needs only one language's, a wrong one mixes them.
_LATIN = {
    "cp1252": ("äöüß", "àâæçéèêëîïôœùûü", "áéíóúüñ¡¿", "áàâãçéêíóôõú", "àèéìòù", "åæøäöé", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâîû\u0307i",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_SYMBOLS = "€£¥°²³µ§©®±·½¼¾«»“”„…ºª\xa0\u2013\u2014\u2018\u2019\u00d7"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 20_000


def likeliest_code_page(raw: bytes) -> str:
    # Problem files are mostly ASCII, which would drown the few words that tell.
    words = dict.fromkeys(word for word in re.findall(rb"[@-~\x80-\xff]+", raw) if not word.isascii())
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    if 2 * len(b"".join(re.findall(rb"[\x80-\xff]{3,}", sample))) > sum(byte > 127 for byte in sample):
        from charset_normalizer import from_bytes

        if match := from_bytes(b" ".join([sample] * (1 + 200 // len(sample))), cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    return max(_LATIN, key=lambda page: _fit(sample.decode(page, "replace"), _LATIN[page]))


def _fit(text: str, alphabets: tuple[str, ...]) -> float:
    if "\ufffd" in text:
        return -1
    # A symbol inside a word is a misread letter.
    symbols = sum(1 for word in text.split() for sign in {word[0], word[-1]} if sign in _SYMBOLS)
    letters = [letter for letter in text.lower() if not letter.isascii()]
    return symbols + max(sum(letter in alphabet for letter in letters) for alphabet in alphabets)
