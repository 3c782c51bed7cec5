"""The words by which work is told from its name, in the languages that schedules are most often written in.

Each entry is the beginning of a word, in lower case and without accents. One that ends in `$` is a whole word, and one
that begins with `*` may stand anywhere in a word, as compounds and Chinese need. A space stands for any gap.
"""

import functools
import re
import unicodedata


@functools.lru_cache(maxsize=2**16)
def folded(text: str) -> str:
    """In lower case, without accents, and with single spaces."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter))
    return " ".join("".join(letters).replace("_", " ").replace("ł", "l").replace("\u0131", "i").split())


def any_of(*lists: str) -> re.Pattern[str]:
    """Finds any entry of these lists, in which commas part the entries."""
    patterns = []
    for entry in (folded(entry) for entries in lists for entry in entries.split(",")):
        body = r"\W*".join(map(re.escape, entry.strip("*$").split()))
        patterns.append(
            ("" if entry[0] == "*" else r"(?<![^\W\d])") + body + (r"(?![^\W\d])" if entry[-1] == "$" else "")
        )
    return re.compile("|".join(patterns))


# Work that more hours or hands on site do not shorten
NOT_ON_SITE = {
    "approvals": any_of(
        "approv, aprov, submit, submis, permit, licen, consent, review, sign off, authori, notice, certif, noc$, rfi$",
        "aprob, permiso, autoriz, approb, permis$, visa$, validat, *genehmig, *freigabe, *vergunning, goedkeur",
        "approvaz, zatwierdz, pozwolen, uzgodn, onay, ruhsat, persetujuan, izin, согласов, утвержд, разрешен",
        "*اعتماد, *موافقة, *تصريح, *审批, *批准, *报审",
    ),
    "design": any_of(
        "design, *drawing, shopdr, dwg, engineering, specificat, calculat, estimat, plans$, ifc$, method statement",
        "diseno, planos$, ingenieria, projeto, engenharia, etude, conception, *planung, entwurf, *ontwerp, *tekening",
        "progettaz, projektow, tasarim, desain, проектир, чертеж, документац, *تصميم, *مخططات, *设计, *图纸",
    ),
    "procurement": any_of(
        "procur, purchas, order$, orders$, ordering, tender, bid$, bids$, bidding, quot, award, contract$, nominat",
        "buyout, manufact, fabricat, prefabricat, lead time, long lead, negotiat, subcontract$, production",
        "compra, adquisi, aquisi, licitac, fabricac, achat, commande, approvision, bestell, beschaff, vergabe",
        "ausschreib, fertigung, inkoop, acquist, zamowien, zakup, satin alma, imalat, pengadaan, закуп, заказ",
        "изготовлен, тендер, *شراء, *تصنيع, *采购, *招标",
    ),
    "delivery": any_of(
        "deliver, deliever, delivr, shipment, shipping, freight, customs, supply of, supply and, supply &, transport",
        "entrega, suministro, fornecimento, livraison, *lieferung, *levering, levertijd, consegna, fornitura, dostaw",
        "teslim, sevk, pengiriman, поставк, доставк, *توريد, *到货, *供货, *运输",
    ),
    "curing": any_of(
        "cure$, cures$, cured$, curing, drying, dry out, dry time, harden, wait, settlement, surcharge, strength",
        "curado, cura$, fraguado, secado, secagem, sechage, durciss, *aushart, abbind, *trocknung, nachbehandl",
        "uithard, verhard$, droogtijd, drogen, maturaz, stagionat, dojrzew, pielegnac, kur$, твердени, выдерж",
        "набор прочности, сушк, *معالجة, *养护",
    ),
    "inspection": any_of(
        "inspect, inspec, test, commission, comission, precommission, snag, punch, audit$, check$, witness, walk",
        "handover, hand over, handing, taking over, acceptance, balancing, start up, trial",
        "prueba, ensayo, ensaio, vistoria, essai, controle, reception des, recepcion de",
        "*abnahme, *prufung, inbetrieb, *keuring",
        "*oplever, *schouw, collaud, odbior, proby, muayene, pengujian, испытан, приемк, пусконалад, *فحص, *اختبار",
        "*استلام, *验收, *试验, *调试",
    ),
    "general": any_of(
        "mobili, mobilz, demobil, prelim, general condition, general requirement, overhead cost, supervis, manage",
        "milestone, start date, finish date, completion date, closeout, close out, contingen, buffer, time risk",
        "weather, holiday, shutdown, meeting, training, report, document, payment, invoic, insurance, warrant",
        "defects, maintenance, possession, movilizac, hito, marco$, jalon, meilenstein, bauleitung, onwerkba",
        "mijlpaal, мобилизац, *تجهيز الموقع",
    ),
}
# In a heading these outweigh the words above, as in "Design and build" or "Training room".
BUILDING = any_of(
    "construct, build, civil, install, erection, execution, site work, obra, travaux, uitvoering, смр$",
    "room, hall$, lobby, bay$, area$, lab$, laborator, office, centre, center, facility, yard$, workshop",
)
# Those who work in offices, and those who work for others
OFFICE_STAFF = any_of(
    "inspector, architect, engineer, designer, owner, client, manager, consultant, authority, officer, planner",
    "scheduler, estimator, buyer, clerk, lawyer, analyst, support, specialist, director",
)

# Work that stands on the same work below it
STRUCTURE = any_of(
    "structur, strucut, concret, rebar, reinforc, formwork, form$, forms$, shutter, deshutter, falsework, pour, cast",
    "slab, column, beam, girder, truss, joist, deck, fram, core$, shear, footing, foundation, raft, pile, piling",
    "pier, abutment, precast, post tension, erect, steelwork, mason, brick, block, scaffold, stair, riser, vertical",
    "stack, shaft, lift$, elevator, cladding, facade, curtain wall, sheathing, siding, retaining, r c$, rcc$, strip",
    "hormig, encofr, forjado, losa, pilar, estructur, estrutur, laje, alvenaria, armad, muro, albanil, ladrillo",
    "*beton, coffr, ferraill, dalle, poteau, voile, maconn, *schalung, *bewehr, *mauerwerk, rohbau, *gerust, decke",
    "*wapening, *bekist, *stort, *metsel, *lijmwerk, *kalkzand, *steiger, *breedplaat, *kolom, *balk, *trap, *kist",
    "calcestr, solaio, muratur, casser, zbroj, szalun, strop, murow, kalip, donati, бетон, арматур, армиров",
    "опалуб, перекрыт, колонн, кладк, каркас, фундамент, *خرسان, *حدادة, *نجارة مسلحة, *مباني",
    "*混凝土, *钢筋, *模板, *砌",
)
# Work that is done in a place that stands already
FITTING_OUT = any_of(
    "finish, finsh, fit out, fitout, interior, mep$, mechanical, electr, plumb, sanitar, hvac, duct, sprinkler, wiring",
    "cable, conduit, lighting, fix$, rough in",
    "plaster, render, paint, decorat, texture, wallpaper, tile, tiling",
    "ceramic, marble, granite, screed, flooring, floors$, carpet, vinyl, skirting, ceiling, drywall, gypsum, partition",
    "door, window, glaz, joinery, cabinet, kitchen, trim, insulat, handrail, fixture, furnitur, clean, caulk",
    "acabad, acabament, pintur, peintur, yeso, gesso, reboco, enlucid, revoque",
    "alicat, solado, puerta, porta$, ventana",
    "fontaner, platr, carrel, menuiser, plomber, cloison, *putz, maler, *fliesen, estrich, trockenbau, *elektr, *turen",
    "*afbouw, *stuc, *schilder, *tegel, dekvloer, intonac, piastrell, tynk, malow, siva, boya, отделк, штукатур",
    "окраск, маляр, плитк, стяжк, электро, сантех, двер, *تشطيب, *دهان, *لياسة, *بلاط",
    "*装修, *抹灰, *涂料",
)
# Work that goes forward from where it last ended: the next place can be reached only through this one.
ADVANCING = any_of(
    "tunnel, tbm$, launch, cantilever, segment, span$, spans$, excavat, dig$, demoli, dewater, shoring, ramp, access",
    "haul, track, pipe jack, drift, heading, divers, divert, traffic, decant, tension, detension, backfill, remov",
    "tunel, escavac, terrass, aushub, abbruch, vortrieb, ontgrav, sloop, scav, wykop, kazi, проходк, выемк, котлован",
    "демонтаж, *حفر, *开挖, *隧道",
)
OTHER_SITE_WORK = any_of(
    "construct, build, install, instal, assembl, mount, lay$, laying, place$, placing, hang, set$, setting, fit$",
    "apply, weld, grout, drill, bore, grad, clear, fill, compact, earth, trench, drain, sewer, pipe, piping, pav",
    "asphalt, kerb, curb, road, landscap, garden, plant, fenc, roof, waterproof, proofing, membrane, seal, carpent",
    "steel, wall, stone, metal, alumin, glass, subbase, sub base, base course, culvert, manhole, bearing, parapet",
    "barrier, marking, utilit, connect, coat, repair, works$, montaje, montagem, colocac, relleno, cubierta, pose$",
    "montage, remblai, einbau, verleg, *dach, plaatsen, leggen, stellen, aanbreng, *werk$, *dak, posa$, montaz",
    "opstell, maatvoer, uitzet, goot, hekwerk, aanvul, aanslu",
    "montaj, pemasangan, pekerjaan, монтаж, устройств, укладк, установк, *تركيب, *اعمال, *安装, *施工",
)
