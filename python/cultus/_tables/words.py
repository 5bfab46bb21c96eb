"""The words that headers are made of, and the many spellings of each."""

import difflib
import re
import unicodedata
from functools import lru_cache

_SPELLINGS = {
    "year": "year years yr yrs annee ano",
    "brood": "brood broods by byr byear cohort cohorte ponte",
    "spawners": "spawners spawner spawn spawning spwn spwnr spwnrs spawnrs spn spw parents parent "
    "parental geniteurs reproducteurs",
    "escapement": "escapement escapements escap escape esc escp escmt echappee echappees",
    "recruits": "recruits recruit recruitment rec recs recr rcrt recrues recrutement progeny",
    "return": "return returns returning ret rtn rtrn rtrns retour retours",
    "run": "run runs runsize montaison remonte",
    "smolts": "smolts smolt saumoneaux outmigrants",
    "catch": "catch catches harvest harvested harv hvst hrvst landings prises captures",
    "stock": "stock stocks stk",
    "broodstock": "broodstock",
    "total": "total totals tot totale totaux sum all",
    "age": "age ages aged",
    "name": "name nm nom label",
    "id": "id code index key",
    "population": "population pop popn",
    "river": "river riviere stream creek lake system watershed site location tributary",
    "species": "species spp espece",
    "natural": "natural nat wild nor nos unclipped unmarked",
    "hatchery": "hatchery hatch enhanced hor clipped marked",
    "female": "female females fem",
    "male": "male males",
    "jack": "jack jacks",
    "adult": "adult adults",
    "effective": "effective eff",
    "other": "other others unaged unknown unspecified misc",
    "maiden": "maiden maidens",
    "repeat": "repeat repeats kelt kelts",
    "origin": "origin origins",
    "neutral": "number numbers nombre n count counts abundance size estimate estimates estimated "
    "est observed obs fish salmon of the in at de du des d and x a class classes old olds final "
    "value values individuals no num mean median average avg for abd hat",
    # A column with one of these is computed from a count, or describes it.
    "derived": "per ratio rate rates percent percentage pct perc prop proportion p fraction frac "
    "share contribution comp composition cv se sd stdev std var variance error lcl ucl lci uci lwr "
    "upr ci min max goal goals target ln log predicted pred forecast expected fitted "
    "residual residuals resid method quality type source flag comment comments note notes date "
    "timing survival surv msy productivity yield rs rps weight length kg lbs biomass mortality "
    "lag lagged release released releases density success anomaly cumulative",
}
_MEANING = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_SHORT_FORMS = {
    "efs": ("effective", "female", "spawners"),
    "ets": ("effective", "spawners"),
    "nosa": ("natural", "spawners"),
    "nosaij": ("natural", "spawners"),
    "nosaej": ("natural", "adult", "spawners"),
    "tsaij": ("total", "spawners"),
    "tsaej": ("total", "adult", "spawners"),
    "phos": ("derived", "hatchery"),
    "phosij": ("derived", "hatchery"),
    "phosej": ("derived", "hatchery", "adult"),
    "pnos": ("derived", "natural"),
    "hos": ("hatchery", "spawners"),
    "hosij": ("hatchery", "spawners"),
    "hosej": ("hatchery", "adult", "spawners"),
    "nosij": ("natural", "spawners"),
    "te": ("total", "escapement"),
    "tr": ("total", "return"),
    "tsa": ("total", "spawners"),
    "cunm": ("cu", "name"),
    "cuname": ("cu", "name"),
    "cuid": ("cu", "id"),
    "stockid": ("stock", "id"),
}
MEASURES = frozenset({"spawners", "escapement", "recruits", "return", "run", "catch", "smolts"})
PART_WORDS = frozenset({
    "natural", "hatchery", "origin", "female", "male", "jack", "adult", "maiden", "repeat",
    "sw", "msw", "grilse",
})  # fmt: skip
COUNTED_AT = frozenset(
    {"weir", "fence", "tower", "sonar", "dam", "ladder", "fishway", "auc", "passage"}
)
_WINTERS = {"one": "1", "two": "2", "three": "3", "multi": "m"}
_SEA_WINTERS = re.compile(rf"\b({'|'.join(_WINTERS)}|\d)[- ]?sea[- ]?winters?\b")
_UNITS = {
    1e6: r"\bmillions?\b|\bx ?1[, ]?000[, ]?000\b|\b(?:x ?)?10\^6\b|\b1e6\b|\((?:m|mil|mill)\)",
    1e3: r"\bthousands?\b|\bmilliers\b|(?:\bx ?)?\b1[, ]?000(?:'?s)?\b|(?<![\d,])'?\b000(?:'?s)?\b"
    r"|\b(?:x ?)?10\^3\b|\b1e3\b|\(k\)| k$",
}


@lru_cache(maxsize=10_000)
def fold(label: str) -> str:
    """Lower case without accents or superscripts, and with camelCase and snake_case opened."""
    label = label[:200].replace("10³", "10^3").replace("10⁶", "10^6").replace("\xd7", " x")
    label = "".join(c for c in label if "<super>" not in unicodedata.decomposition(c))
    label = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    label = re.sub(r"p?[A-Z]{3,4}(?:ij|ej)\b", lambda short: short[0].upper(), label)  # pHOSij
    label = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", label)
    label = re.sub(r"(?<!\d)_|_(?!\d)", " ", label).casefold().replace("\u2019", "'").strip()
    label = re.sub(r"\b[pf](wild|hatch|hatchery|natural|kelts?|repeat)\b", r"frac \1", label)
    return _SEA_WINTERS.sub(lambda found: f"{_WINTERS.get(found[1], found[1])}sw", label)


def tokens(label: str) -> list[str]:
    """A label's words and numbers as they are spelt."""
    return re.findall(r"[^\W\d_]+|\d+", without_unit(label))


def unit_in(label: str) -> float | None:
    """The fish in one unit, where the label says "thousands" or the like."""
    folded = re.sub(r"(level|depth|width|length|height|stage) ?\(m\)", "", fold(label))
    return next((unit for unit, words in _UNITS.items() if re.search(words, folded)), None)


@lru_cache(maxsize=10_000)
def without_unit(label: str) -> str:
    return re.sub("|".join(_UNITS.values()), " ", fold(label))


@lru_cache(maxsize=10_000)
def meanings(label: str) -> frozenset[str]:
    """A label's words, each in its standard spelling. Words that add nothing are left out."""
    folded = re.sub(r"brood\W?stock", "broodstock", without_unit(label))
    folded = re.sub(r"\bto (the )?river\b", "inriver", folded)
    found: set[str] = set()
    if re.search(r"%|\w ?/ ?\w|\br ?: ?s\b", folded):
        found.add("derived")
    words = re.findall(r"[^\W\d_]+|\d+", folded)
    if words == ["eff"]:
        words = ["efs"]  # on its own it is the Fraser's short form for effective females
    if len(words) > 1 and re.fullmatch("[a-e]", words[-1]):
        words.pop()  # a footnote
    for word in words:
        found.update(_meaning(word))
    # Beside spawners or recruits, "har" is short for a river. In rec_har, "rec" is recreational.
    of_a_river = "recruit" in folded or words == ["har", "rec"]
    if "har" in found and not (of_a_river or found & {"spawners", "escapement", "return"}):
        found = found - {"har"} | {"catch"}
    return frozenset(found - {"neutral"})


def _meaning(word: str) -> tuple[str, ...]:
    if word in _SHORT_FORMS:
        return _SHORT_FORMS[word]
    if word in _MEANING:
        return (_MEANING[word],)
    if len(word) > 4 and word[-1] in "abcdefgh" and word[:-1] in _MEANING:
        return (_MEANING[word[:-1]],)  # a footnote that lost its superscript
    if len(word) > 8 and difflib.get_close_matches(word, ["escapement"], cutoff=0.85):
        return ("escapement",)
    if joined := re.fullmatch(r"(.{3,})(?:harv|harvest|catch)", word):
        return _pieces(word) or (joined[1], "catch")  # as in sportharv
    return _pieces(word) or (word,)


@lru_cache(maxsize=10_000)
def _pieces(word: str) -> tuple[str, ...]:
    """Words run together, as in "broodyear". Shorter pieces would find words everywhere."""
    if word in _MEANING and (len(word) > 2 or word == "yr"):
        return (_MEANING[word],)
    for cut in range(min(len(word) - 2, 12), 2, -1):
        if word[:cut] in _MEANING and (rest := _pieces(word[cut:])):
            return (_MEANING[word[:cut]], *rest)
    return ()


def year_rank(label: str) -> int | None:
    """0 for a brood year, 1 for a bare year, 2 for some other year, None for no year."""
    words = {word for word in meanings(label) if not word.isdigit()}
    if len(words) > 4 or words & {"derived", "total", "recruits"}:
        return None
    if words in ({"brood"}, {"year", "spawners"}, {"year", "escapement"}):
        return 0
    if "season" in words and words <= {"season", "spawners", "run", "return"}:
        return 2
    if "year" not in words:
        return None
    if words == {"year"}:
        return 0 if "class" in fold(label) else 1
    if "brood" in words:
        return None if words & {"spawners", "escapement", "return", "smolts", "run"} else 0
    return 2


def same_header(first: str, second: str) -> bool:
    return re.sub(r"[\s_.]+", "", fold(first)) == re.sub(r"[\s_.]+", "", fold(second))
