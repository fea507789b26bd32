"""Guesses the code page of text that is not UTF-8, from as little as a few names.

Each candidate decodes the words that are not ASCII. A small model of its script gives their cost:
about -log2 of their probability. The lowest cost wins, and Windows-1252 has a head start.
"""
# ruff: noqa: RUF001

import math
import re
from collections.abc import Callable
from functools import partial

WESTERN = "cp1252"

_WORD = re.compile(rb"[\x40-\x7e\x80-\xff]+")  # Trail bytes can be ASCII, but are never below @.
_MOST_WORDS = 300
_LONGEST_WORD = 200

# Costs, in bits.
_HEAD_START = 8
_ASCII_LETTER = 5
_ACCENTED_LETTER = 7
_SIGN = 6
_HALF_WIDTH_KANA = 6.5
_FREQUENT_CHARACTER = 8
_SYLLABLE = 12.3  # Hangul.
_COMMON_CHARACTER = 13  # Of the first level of a national standard, which has a few thousand.
_RARE = 22
_ODD_PAIR = 9  # Neighbours that words seldom have: two scripts, or a capital after a small letter.

_PUNCTUATION = "\xa0\xad°º·«»¡¿´–—‘’‚“”„…•®™№、。・（）「」，．：－～\u3000"
_SYMBOLS = "€£¥¢§©±²³µ¼½¾×÷ª"  # These do not stand before a letter.
_TRAIL_SIGNS = "\\^`{}~@["  # After a byte over 127, these are mostly trail bytes.
_JAPANESE = (
    "名前緯度経倉庫本店町駅工場東西南北京都大阪市区県村山川田中央支社所新港島野原宿橋屋横浜"
    "神戸福岡札幌仙台広古崎宮上下高松井業営目丁番号地点住学校公園センター"
)
_CHINESE = (
    "名称纬度经仓库店站厂东西南北京上海市区县省村山川中心广州深圳天津重庆成都武汉杭安江河湖"
    "路街号大学公园门城新阳宁长沙家口地址点司部场一二三台高港林花客户"
    "稱緯經倉庫廠東區縣廣號學園門陽長點場臺雄桃竹義蓮車"
)
_KOREAN = (
    "이름위도경창고본점역공장서울부산대구인천광주전수원시군동로길리남북강중앙청제성안양포항"
    "해정신영화사가지소명터센학교평진문용김마세종춘여호물류매"
)


def guess(sample: bytes) -> str:
    """The name of the likeliest codec."""
    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()]
    words = [word for word in words if len(word) <= _LONGEST_WORD][:_MOST_WORDS]
    if 2 * sum(word.decode(errors="ignore").encode() == word for word in words) >= len(words):
        return WESTERN  # Mostly UTF-8. `decode_line` reads the stray bytes.

    def cost(codec: str) -> float:
        prior, model = _CANDIDATES[codec]
        errors = "replace" if codec == WESTERN else "strict"
        try:
            return prior + sum(model(word.decode(codec, errors)) for word in words)
        except UnicodeDecodeError:
            return math.inf

    return min(_CANDIDATES, key=cost)


def _cost(word: str, letter_cost: Callable[[str], float | None], *, latin: bool = False) -> float:
    """``letter_cost`` is None for a character that is not of the script."""
    total = 0.0
    is_unit = len(word) <= 3 and word[1:].isascii()  # Such as µm and £k.
    for before, char, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if char.isascii():
            total += _ASCII_LETTER + _ODD_PAIR * (char in _TRAIL_SIGNS and not before.isascii())
        elif char in _PUNCTUATION or (char in _SYMBOLS and (is_unit or not after.isalpha())):
            total += _SIGN + _ODD_PAIR * (char in _SYMBOLS and not before.isascii())
        else:
            total += letter_cost(char) or _RARE
        if before.isalpha() and char.isalpha() and not (before + char).isascii():
            total += _ODD_PAIR * (before.islower() and char.isupper())
            if not latin:
                total += _ODD_PAIR * (before.isascii() != char.isascii())
            elif not (before.isascii() or char.isascii() or after.isascii()):
                total += _ODD_PAIR / 2  # Three accented letters in a row.
    return total


def _latin(letters: str) -> Callable[[str], float]:
    costs = dict.fromkeys(letters + letters.upper(), _ACCENTED_LETTER)
    return partial(_cost, letter_cost=costs.get, latin=True)


def _alphabet(letters: str) -> Callable[[str], float]:
    """``letters`` are in order of frequency."""
    costs = {letter: 3.5 + rank / 8 for rank, letter in enumerate(letters)}
    costs |= {letter.upper(): cost + 0.5 for letter, cost in costs.items() if letter.islower()}

    def model(word: str) -> float:
        letters = "".join(filter(str.isalpha, word))
        odd_case = letters[:2].isupper() and not letters.isupper()
        oddities = odd_case + (len(letters) == 1) + word.islower() / 3
        return _cost(word, costs.get) + _ODD_PAIR * oddities

    return model


def _east_asian(codec: str, frequent: str, *common: tuple[int, int]) -> Callable[[str], float]:
    """``common`` has the ranges of codes in ``codec`` that hold the usual characters."""

    def letter_cost(char: str) -> float | None:
        if char in frequent or (frequent is _JAPANESE and "ぁ" <= char <= "ヶ"):
            return _FREQUENT_CHARACTER
        if "ｦ" <= char <= "ﾟ" and codec == "cp932":
            return _HALF_WIDTH_KANA
        code = int.from_bytes(char.encode(codec, "ignore"))
        if any(low <= code <= high for low, high in common):
            return _SYLLABLE if frequent is _KOREAN else _COMMON_CHARACTER
        return None

    return partial(_cost, letter_cost=letter_cost)


_CYRILLIC = _alphabet("оаеинрсктвлдмупягбзчьыйіхшжцюъфщэєїёјљњћђџўґ")
_CANDIDATES = {
    WESTERN: (-_HEAD_START, _latin("àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿßœšž")),
    "cp1250": (0, _latin("áâäăąćçčďđéęěëíîĺľłńňóôöőŕřśşšţťúůüűýźżžß")),
    "cp1251": (0, _CYRILLIC),
    "cp932": (0, _east_asian("cp932", _JAPANESE, (0x824F, 0x829A), (0x889F, 0x9872))),
    "gb18030": (0, _east_asian("gb2312", _CHINESE, (0xA3B0, 0xA3FA), (0xB0A1, 0xD7F9))),
    "cp949": (0, _east_asian("euc_kr", _KOREAN, (0xB0A1, 0xC8FE))),
    "cp950": (2, _east_asian("cp950", _CHINESE, (0xA440, 0xC67E))),
    "euc_jp": (4, _east_asian("euc_jp", _JAPANESE, (0xB0A1, 0xCFD3))),
    "koi8_u": (6, _CYRILLIC),
    "cp866": (6, _CYRILLIC),
    "cp1253": (4, _alphabet("αοιετνρσςκλμπηάυίόέγδήωύθχβφώξζψϊϋΐ")),
    "cp1255": (6, _alphabet("יוהלרתאבמנשעםדקחפסכןגטצזךףץ")),
    "cp1256": (6, _alphabet("اليمونرةبتدعسهفقكحجشصطخأزإىضغئثذءظآؤپچگک")),
    "cp874": (6, _alphabet("านรอกงเม่ยลวัี้ดทสิตบะปคหุแชพขจูไโใธ็์ืึำณถศซผญษภฐฟฝฉฮฎฏฑฒฬฤๆ๊๋ฯ")),
}
