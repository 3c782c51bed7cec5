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
_ONE_BYTE = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_TWO_BYTE = ["cp932", "gbk", "cp950"]
_VOWELS = {"cp1251": "аеёиоуыэюяієї", "cp1253": "αεηιουωάέήίόύώ"}
_SAMPLE_BYTES = 20_000


def likeliest_code_page(raw: bytes) -> str:
    # Problem files are mostly ASCII, which would drown the few words that tell.
    words = dict.fromkeys(word for word in re.findall(rb"[@-~\x80-\xff]+", raw) if not word.isascii())
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    if 2 * len(b"".join(re.findall(rb"[\x80-\xff]{3,}", sample))) > sum(byte > 127 for byte in sample):
        return _other_script(sample) or "cp1252"
    return max(_LATIN, key=lambda page: _fit(sample.decode(page, "replace"), _LATIN[page]))


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # A few names are too little for the library's statistics, but enough to show the shape of words.
    for page, vowels in _VOWELS.items():
        words = [word for word in sample.decode(page, "replace").split() if not re.search("[@-~]", word)]
        letters = "".join(words).lower()
        is_cased = all(word.isalpha() and (word.islower() or word.istitle() or word.isupper()) for word in words)
        if letters and is_cased and 0.3 < sum(letter in vowels for letter in letters) / len(letters) < 0.65:
            return page
    is_hangul = re.fullmatch("[ -~\uac00-\ud7a3]*", sample.decode("euc-kr", "replace"))
    is_paired = any("\ufffd" not in sample.decode(page, "replace") for page in ("gb2312", "euc-kr"))
    pages = _TWO_BYTE + (["cp949"] if is_hangul else []) + ([] if is_paired else _ONE_BYTE)
    match = from_bytes(b" ".join([sample] * (1 + 200 // len(sample))), cp_isolation=pages).best()
    return match.encoding if match else None


def _fit(text: str, alphabets: tuple[str, ...]) -> float:
    if "\ufffd" in text:
        return -1
    # A symbol inside a word is a misread letter.
    symbols = sum(1 for word in text.split() for sign in {word[0], word[-1]} if sign in _SYMBOLS)
    letters = [letter for letter in text.lower() if not letter.isascii()]
    return symbols + max(sum(letter in alphabet for letter in letters) for alphabet in alphabets)
