"""What columns, sheets and files are usually called, in English, Spanish, French and Portuguese."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


YEAR = _set("year years yr yrs yy yyyy ano anos anio anho agno annee annees an")
PERIOD = _set("season temporada saison safra time date fecha period periodo periode")
CATCH = _set(
    "catch catches ct landing landings landed yield removals harvest obsc captura capturas "
    "desembarque desembarques desembarco desembarcos descargas capture captures prise prises "
    "debarquement debarquements discard discards descarte descartes rejet rejets rejeicoes "
    "retained qty"
)
WHOLE_CATCH = _set("catch catches ct captura capturas capture captures prises t")
INDEX = _set(
    "index indices indexes indice idx bt obsi pue ppue abundance abundancia abondance biomass "
    "biomasa biomasse biomassa crucero cruceros campana campagne releve cruzeiro campanha "
    "acoustic acustico acustica acoustique rendimiento rendement rendimento"
)
RATE = _set("rate rates per por par tasa taux taxa")
EFFORT = _set("effort obse esfuerzo esforco hooks anzuelos hamecons anzois")
EFFORT_UNITS = _set(
    "h hr hrs hour hours hora horas heure heures day days dia dias jour jours trip trips viaje "
    "viajes viagem viagens maree marees set sets lance lances tow tows haul hauls trait traits "
    "vessel vessels boat boats barco barcos embarcaciones embarcacoes navire navires"
)
_COUNT_OF = _set("n no nb num number numero nombre of de d fishing pesca peche at sea total")
WEIGHT = _set("t mt ton tons tonne tonnes toneladas kg weight peso poids")
AUXILIARY = _set("aux auxiliary auxiliar auxiliaire")
SE = _set(
    "se ses sd sdev stderr stdev stddev logse selog logsd sdlog sigma ee error erreur erro err "
    "errore fehler standardfehler"
)
SE_INITIALS = _set("de et dp ep std")
CV = _set("cv cvs")
TOTAL = _set("total totals totales totaux totais tot sum suma somme soma subtotal")
MEAN = _set("mean average media medio promedio moyen moyenne")
SUMMARY = TOTAL | MEAN | _set("median min max")
STOCK = _set("stock stocks stockid species especie especies espece poblacion estoque")
SERIES = _set(
    "fleet flota flotte flottille frota gear arte engin flag bandera pavillon bandeira fishery "
    "pesqueria pecherie pescaria country pais pays series serie name nombre nom nome variable"
)
VALUE = _set("value values valor valeur obs observation estimate")
NOTE = _set(
    "note notes nota notas comment comments comentario comentarios commentaire commentaires "
    "remark remarks remarque remarques observaciones observacoes source fuente fonte unit units "
    "unidad unidades unite unidade"
)
NOT_A_SERIES = _set(
    "tac quota cuota month mes mois quarter qtr trimestre seas season n nobs id lower upper low "
    "high lo hi ci inferior superior inf sup min max limit bound var variance varianza"
)
OTHER_MEASURE = _set(
    "tac tacs quota quotas cuota cuotas advice advised price prices precio prix preco usd "
    "revenue cumulative acumulada acumulado cumul cumulee percent porcentaje pourcentage decade "
    "sst temperature temperatura length talla longueur sample proportion"
)
VARIANCE = _set("var vars variance variances varianza variancia varianz varians variantie")
SAMPLE_SIZE = _set(
    "df dof ddl nobs nsamp nsamples samples muestras amostras echantillons stations estaciones "
    "estacoes nstations nhauls ntows nsets ntrips npos neff"
)
TIMING = _set("month mois doy yday julian timing")
SOURCE = _set(
    "study studies estudio estudo etude studie source fuente fonte quelle method metodo methode "
    "version author report database fao"
)
LIMIT = _set("lower upper low high lo hi inferior superior inferieure superieure inf sup li ls l u")
PART_OF_CATCH = _set(
    "area subarea zone zona region division quarter qtr q trimestre semester semestre month mes "
    "mois seas"
)
INTERVAL = _set("lci uci lcl ucl lwr upr ci")
DIRECTION = _set("north south east west")
COMPASS = _set("nw ne sw")

ADDITIVE = _set(
    "discard discards descarte descartes rejet rejets rejeicoes unreported iuu bycatch unallocated "
    "recreational"
)
ALTERNATIVE = _set(
    "nominal gam glm estimated estimate est estimada estimado estimee estime reported declared "
    "declarada declaree reconstructed reconstruida reconstruction revised revisada revisee "
    "corrected corregida corrigee corrigida adjusted raised official oficial officielle scenario "
    "escenario cenario alt alternative alternativa base low high old new previous updated "
    "calendar civil civile calendario management gestion ratio"
)
NUMBERED_FLEET = PART_OF_CATCH | _set("fleet flota flotte flottille frota fishery gear")
FLEET = _set(
    "ll ps bb gn gil gill hl tr tw rr longline purse seine gillnet trawl handline troll baitboat "
    "pole trap traps harpoon palangre palangrier cerco arrastre enmalle senne senneur chalut "
    "canneur filet espinhel arrasto emalhe artisanal artesanal industrial industrielle commercial "
    "comercial recreational sport coastal offshore domestic foreign north south east west other "
    "others oth otros autres outros japan jpn jap taiwan twn tai china chn korea kor spain esp spn "
    "portugal prt por france fra eu usa us canada can brazil bra indonesia idn india ind"
)

_INDEX_STEMS = re.compile("cpue|lpue|^survey|^indice|^index")
_CATCH_STEMS = re.compile("^(catch(?!ab)|landing|captur|desembar|debarq)")
_ERROR_PHRASES = re.compile(
    r"\b(?:(?:standard|std|st) (?:error|err|deviation|dev)|s e|s d|d e|(?:erreur|ecart) type"
    r"|(?:error|desviacion) (?:estandar|tipic[oa])|(?:erro|desvio) padrao|erreur standard)\b"
)
_CV_PHRASES = re.compile(r"\b(?:c v|coeff?(?:icient|iciente)? (?:of |de )?var\w*)\b")
_SCALES = _set("log ln of de del du da do")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A name's words, without case or accents: "seJPN_LL1" gives se, jpn, ll and 1."""
    plain = "".join(
        letter
        for letter in unicodedata.normalize("NFKD", name)
        if not unicodedata.combining(letter)
    )
    plain = re.sub(r" \(\d+\)$", "", plain)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zA-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain)
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)).casefold()
    text = re.sub(r"^obs (?=[ci]\b)", "obs", text).replace("high seas", "highseas")
    return tuple(_CV_PHRASES.sub("cv", _ERROR_PHRASES.sub("se", text)).split())


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


def is_only(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether a name has no other words than these."""
    return bool(words(name)) and vocabulary.issuperset(words(name))


def is_year_name(name: str) -> bool:
    named = mentions(name, YEAR) or is_only(name, PERIOD) or words(name) == ("yearc",)
    return named and len(words(name)) <= 4


def subject(name: str) -> str | None:
    """Whether a name says "catch", "index" or "effort"."""
    says_catch = mentions(name, CATCH) or any(map(_CATCH_STEMS.search, words(name)))
    per_effort = mentions(name, RATE | EFFORT) and not mentions(name, YEAR | SERIES)
    if mentions(name, INDEX) or any(map(_INDEX_STEMS.search, words(name))):
        return "index"
    if _is_over_effort(name):
        return "index"
    if says_catch:
        return "index" if per_effort else "catch"
    counts_effort = mentions(name, EFFORT_UNITS) and is_only(name, EFFORT_UNITS | _COUNT_OF)
    # A lone letter is more likely an area's code.
    return "effort" if mentions(name, EFFORT) or (counts_effort and len(name) > 2) else None


def is_rate(name: str) -> bool:
    """As in "kg per station" and "n/month", which do not count stations or months."""
    return "/" in name or mentions(name, RATE)


def _is_over_effort(name: str) -> bool:
    """As in "Catch/day" and "n/1000 hooks"."""
    above, _, below = name.partition("/")
    first = next((word for word in words(below) if not word.isdigit()), "")
    return first in EFFORT | EFFORT_UNITS and not mentions(above, EFFORT | EFFORT_UNITS)


def error_kind(name: str) -> str | None:
    """Whether a name says "cv" or "se"."""
    return "cv" if mentions(name, CV) else "se" if mentions(name, SE) else None


def folded(name: str) -> str:
    return "".join(words(name))


def error_stem(name: str) -> str:
    """What an error column is the error of: "se_log_JPN" gives "jpn"."""
    parts = list(words(name))
    marks = [at for at, word in enumerate(parts) if word in SE | CV]
    if not marks:
        return re.sub("^(se|cv)|(se|cv)$", "", folded(name), count=1)
    del parts[marks[-1]]
    return "".join(word for word in parts if word not in _SCALES)


def without_subject(stem: str) -> str:
    """A folded name less "cpue" and the like, so that "cpue_JPN" meets "se_JPN"."""
    return re.sub("cpue|lpue|index|indice", "", stem)


def argument_for(name: str) -> str | None:
    """Which of `read_stock`'s tables a file or sheet of this name holds."""
    about = subject(name)
    if mentions(name, AUXILIARY):
        return "auxiliary_se" if error_kind(name) else "auxiliary"
    if about != "catch" and error_kind(name):
        return "se"
    return {"catch": "catch", "index": "cpue"}.get(about or "")
