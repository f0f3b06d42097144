"""Headers by their words, and the columns that are not used."""

from collections import Counter

import pytest

from scenarios.files.cells.vocabulary import ENTRIES
from tests.scenarios.tables.opening import TWO, column, notes, opened, warnings, with_cells
from tests.spreadsheets import refused


def test_a_word_has_one_meaning():
    counts = Counter(word for words in ENTRIES.values() for word in words)
    assert [word for word, count in counts.items() if count > 1] == []


@pytest.mark.parametrize(
    "header",
    [
        "CUSTOMER_CODE,CUSTOMER_LATITUDE,CUSTOMER_LONGITUDE,TOTAL_WEIGHT_KG,order_start_time,"
        "order_end_time,service_time_min",
        "OrderID,dropLat,dropLng,OrderQty,TimeWindowStart,TimeWindowEnd,DwellTime",
        "Store no,Lat,Long,Pallets,Deliver after,Deliver by,Time on site",
        "id_cliente,latitud,longitud,cantidad,hora_inicio,hora_fin,tiempo_servicio",
        "Código do cliente,Latitude,Longitude,Quantidade,Abertura,Fechamento,Tempo de atendimento",
        "Kunden-Nr.,Breitengrad,Laengengrad,Liefermenge,Zeitfenster von,Lieferung bis,Entladezeit",
        "N° client,Latitude,Longitude,Quantité livrée,Heure de début,Heure de fin,Durée de service",
        "Codice cliente,Latitudine,Longitudine,Quantità,Orario di apertura,Chiusura,Scarico",
        "Klantnummer,Breedtegraad,Lengtegraad,Aantal pallets,Van,Tot,Lostijd",
    ],
)
def test_sites_in_seven_languages(tmp_path, header):
    scenario = opened(tmp_path, f"{header}\ndepot,50,8,0,,,\nA,50.1,8.1,7,08:00,12:30,5\n")
    assert (scenario.ids[1], *scenario.coordinates[1], scenario.demand[1]) == ("A", 8.1, 50.1, 7)
    assert (scenario.earliest[1], scenario.latest[1], scenario.service[1]) == (480, 750, 5)
    assert not warnings(scenario)


@pytest.mark.parametrize(
    "header",
    [
        "vehicle_id,max_capacity_kg,cost_per_km,shift_start,shift_end,Daily cost",
        "Registration,Payload,€/km,Available from,Available until,Fixed cost (€/day)",
        "id_vehiculo,capacidad,costo_km,hora_inicio,hora_fin,costo_fijo",
        "Placa,Capacidade,Custo por km,Início,Fim,Custo fixo",
        "Kennzeichen,Nutzlast,Kosten pro km,Schichtbeginn,Schichtende,Fixkosten",
        "Véhicule,Charge utile,Coût par km,Heure de départ,Heure de fin,Coût fixe",
        "Targa,Portata,Costo al km,Inizio turno,Fine turno,Costo fisso",
        "Kenteken,Laadvermogen,Kosten per km,Starttijd,Eindtijd,Vaste kosten",
    ],
)
def test_fleets_in_seven_languages(tmp_path, header):
    scenario = opened(tmp_path, fleet=f"{header}\nVan,800,1.1,07:00,16:00,90\n")
    (van,) = scenario.fleet
    assert (van.name, van.capacity, van.distance_cost, van.fixed_cost) == ("Van", 800, 1.1, 90)
    assert (van.start, van.terms.finish, warnings(scenario)) == (420, 960, "")


@pytest.mark.parametrize(
    ("fleet", "fragment"),
    [
        ("foo,bar,,baz\nU1,Van,800,1\nU2,Truck,450,2\n", "the headers are foo, bar, baz"),
        ("U1,Van,800,1\nU2,Truck,450,2\n", "there is no header"),
    ],
)
def test_a_row_of_data_is_not_the_header(tmp_path, fleet, fragment):
    with refused("fleet.csv", fragment):
        opened(tmp_path, fleet=fleet)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Priority", "1"),
        ("Volume (m3)", "6"),
        ("Max vehicle height", "3.2"),
        ("Fridge", "yes"),
        ("Delivery time", "10:30"),
        ("Delivery days", "3"),
        ("Vehicle", "Van 3"),
        ("Min service time", "4"),
        ("Temperatur", "4"),
    ],
)
def test_an_unused_constraint_gives_a_warning_until_it_is_ignored(tmp_path, header, cell):
    assert f"did not use '{header}'" in warnings(with_cells(tmp_path, header, cell))
    assert header not in notes(with_cells(tmp_path, header, cell, keys={"sites.ignore": [header]}))


@pytest.mark.parametrize(("header", "cell"), [("Phone", "1"), ("Ship to", "Ann"), ("Priority", "")])
def test_other_unused_columns_give_a_note(tmp_path, header, cell):
    scenario = with_cells(tmp_path, header, cell)
    assert f"did not use {header}." in notes(scenario)
    assert not warnings(scenario)


@pytest.mark.parametrize(
    ("name", "text", "header"),
    [
        ("fleet", "capacity,Max driving time\n10,270\n", "Max driving time"),
        ("fleet", "capacity,Break (min)\n10,30\n", "Break (min)"),
        ("fleet", "Vehicle weight (kg),Max volume (m3)\n3500,10\n", "Vehicle weight (kg)"),
        ("demands", "id,demand,Priority\nA,1,2\nB,1,1\n", "Priority"),
        ("depots", "id,x,y,Capacity\nD,1,1,500\n", "Capacity"),
        ("history", "date,customer,quantity,Returns\n2026-03-02,A,1,2\n", "Returns"),
        ("distances", "from,to,km,Max weight\ndepot,A,1,3\ndepot,B,1,3\nA,B,1,3\n", "Max weight"),
    ],
)
def test_every_table_warns(tmp_path, name, text, header):
    assert f"{name}.csv: did not use '{header}'" in warnings(opened(tmp_path, TWO, **{name: text}))


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Chance of ordering", "40%", "order_probability", 0.4),
        ("chance_tue", "0.25", "chance_tue", 0.25),
        ("size_sat", "1.5", "size_sat", 1.5),
        ("order_group", "007", "order_group", "007"),
        ("Release time", "09:30", "release", 570),
        ("Required skills", "fridge; tail lift", "needs", ("fridge", "tail lift")),
        ("Optional", "ja", "optional", True),
        ("Mandatory", "no", "optional", True),
        ("Locked", "x", "locked", True),
        ("Current route", "North 2", "route", "North 2"),
        ("Street,Postcode,City", "1 Mill Lane,AB1,Leeds", "address", "1 Mill Lane, AB1, Leeds"),
        ("Delivery instructions", "Ring twice", "notes", "Ring twice"),
    ],
)
def test_columns_of_sites(tmp_path, header, cell, name, value):
    assert column(with_cells(tmp_path, header, cell, ""), name) == [value, None]


@pytest.mark.parametrize(
    ("header", "cells", "days"),
    [
        ("Delivery days", ["Mon Wed", "Tue"], ["mo we", "tu"]),
        ("weekdays", ["Mon-Wed; Sat", "Sat to Mon"], ["mo tu we sa", "mo sa su"]),
        ("Days", ["MWF", "TTh"], ["mo we fr", "tu th"]),
        ("Visit day", ["Mondays", "weekend"], ["mo", "sa su"]),
        ("Liefertage", ["Mo/Do", "Di"], ["mo th", "tu"]),
        ("Leverdagen", ["ma wo", "di"], ["mo we", "tu"]),
        ("Días de reparto", ["L X V", "mar y jue"], ["mo we fr", "tu th"]),
        ("Jours de livraison", ["lun. au mer.", "dim"], ["mo tu we", "su"]),
        ("Dias", ["segunda-feira", "ter/qui"], ["mo", "tu th"]),
        ("Mon,Tue,Wed", ["x,,x", "0,1,0"], ["mo we", "tu"]),
    ],
)
def test_weekdays(tmp_path, header, cells, days):
    found = column(with_cells(tmp_path, header, *cells), "weekdays")
    assert [" ".join(day[:2] for day in row) for row in found] == days


def test_a_weekday_that_two_languages_read_differently(tmp_path):
    with refused("row 3", "'ma'", "another language"):
        with_cells(tmp_path, "weekdays", "ma")
