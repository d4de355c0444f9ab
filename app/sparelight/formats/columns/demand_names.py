"""The usual headings for what a demand asks.

Each language that has names for the two ends has names here too: English, German, French, Spanish,
Italian and Portuguese.
"""

import re

from sparelight.formats.columns.vocabulary import END_NAMES, folded, names_of

RATE_NAMES = (
    "rate bandwidth bitrate datarate linerate pathbandwidth capacity speed gbps "
    "bandbreite datenrate ubertragungsrate geschwindigkeit kapazitat kapazitaet "
    "debit bandepassante capacite vitesse "
    "velocidad anchodebanda capacidad caudal "
    "velocita larghezzadibanda capacita velocidade larguradebanda capacidade"
)
WIDTH_NAMES = (
    "width spacing channelwidth channelspacing slotwidth spectralwidth spectrum bandwidthghz "
    "breite kanalbreite kanalabstand largeur espacement ancho anchura larghezza largura"
)
_ROUTE = "route path nodes nodelist weg pfad strecke chemin trajet ruta camino percorso rota"
_CENTRE = (
    "frequency freq centre center centrefrequency centerfrequency centralfrequency itufrequency "
    "channel ch itu ituchannel itugrid dwdmchannel channelnumber channelno lambda "
    "frequenz mittenfrequenz kanal wellenlange frequence canal longueurdonde "
    "frecuencia longituddeonda frequenza canale frequencia"
)
_FIRST_SLOT = "firstslot startslot"
_OF_WORKING = "working work main primary active"
_OF_PROTECTION = (
    "protect protection protected protecting prot backup secondary standby spare "
    "ersatz schutz secours desecours deprotection respaldo derespaldo deproteccion diprotezione"
)


def _of_a_path(roles: str, names: str) -> str:
    """Such as 'protect route' and 'route (protect)'."""
    return " ".join(f"{x}{name} {name}{x}" for x in roles.split() for name in names.split())


_PATHS = {"nodes": _ROUTE, "frequency_thz": _CENTRE, "width_ghz": WIDTH_NAMES}
_PATHS["wavelength"] = _FIRST_SLOT
DEMAND_NAMES = (
    names_of(**{f"working_{x}": f"{y} {_of_a_path(_OF_WORKING, y)}" for x, y in _PATHS.items()})
    | names_of(**{f"protection_{x}": _of_a_path(_OF_PROTECTION, y) for x, y in _PATHS.items()})
    | names_of(
        working_frequency_thz=f"wavelength {_of_a_path(_OF_WORKING, 'wavelength wavelengthnm')}",
        protection_frequency_thz=_of_a_path(_OF_PROTECTION, "wavelength wavelengthnm"),
    )
    | names_of(
        id="demand demandid requestid routeid circuitid serviceid waveid lightpathid connectionid",
        count="quantity qty lightpaths circuits wavelengths lambdas channels waves "
        "anzahl menge stuck stueck stuckzahl nombre quantite qte cantidad quantita quantidade",
        rate_gbps=RATE_NAMES,
        mode="trxmode",
        scheme="schutz schutzart geschutzt geschuetzt absicherung ersatzschaltung "
        "securise securisee securisation protege protegee typedeprotection "
        "proteccion protegido protegida tipodeproteccion protezione protetto protecao",
        bidirectional="bidir duplex direction directionality "
        "richtung bidirektional sens bidirectionnel sentido bidireccional direzione bidirezionale",
        loose="routingisloose",
        include_nodes="via routingpath",
        diverse_from="disjointfrom routingdisjointfrom",
        node_disjoint="nodediverse",
        max_length_km="maxlength maxdistance maxreach",
        max_latency_ms="maxlatency latency latencylimit maxdelay "
        "rtt maxrtt rtd roundtrip roundtriptime roundtripdelay roundtriplatency "
        "latenz maxlatenz latenzzeit verzogerung latence latencemax maxlatence "
        "latencia latenciamax latenciamaxima retardo latenza latenzamassima",
        availability="availabilitytarget targetavailability minavailability uptime "
        "verfugbarkeit verfuegbarkeit disponibilite disponibilidad disponibilita disponibilidade",
        unavailability="maxunavailability nichtverfugbarkeit indisponibilite indisponibilidad",
        max_hops="maxhopcount hoplimit",
        **{
            "class": "serviceclass classofservice cos slaclass tier servicetier "
            "servicelevel grade servicegrade klasse serviceklasse dienstklasse classe clase "
            "classedeservice clasedeservicio"
        },
    )
    | {name: "source" if end == "source" else "destination" for name, end in END_NAMES.items()}
)
"""The field of each `folded` heading."""

_COUNTED = "(?:demand|service|lightpath|circuit|wavelength|lambda|channel|wave)"
_COUNT = re.compile(
    "(?:total|required|requested|capacity(?:in)?)?"
    f"(?:(?:numberof|noof|nbof|num)?{_COUNTED}s|{_COUNTED}?(?:count|quantity|qty))"
    "(?:required|requested|ordered|needed)?"
    "|(?:anzahl(?:der)?|(?:nombre|nb|numero|cantidad|quantidade)d[ei])"
    "(?:circuit[oi]?s?|servi[cz][ei]o?s?|lambdas?|cana(?:ux|les|li|is)|liaisons|enlaces"
    "|dienste|kanale|leitungen|verbindungen|wellenlangen)"
)
_PROTECTION = re.compile("protect(?:ed|ion)(?:type|scheme|mode|level|class|required)?")


def field_in_a_phrase(heading: str) -> str:
    """Return the field of a heading such as 'No. of circuits', or an empty string."""
    key = folded(heading)
    if _COUNT.fullmatch(key):
        return "count"
    return "scheme" if _PROTECTION.fullmatch(key) else ""
