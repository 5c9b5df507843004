"""Building layers that are recognised by their fields. Each building has a footprint of 1,000 m²."""

import pytest
from builders import block, doubts, people_of

from routerisk.core.people.schemas import known_schemas
from routerisk.core.study.methods import catalogue


@pytest.mark.parametrize(
    ("title", "fields", "people", "occupancy"),
    [
        ("OpenStreetMap", {"building": "yes", "office": "lawyer"}, 80, "workplace"),
        ("Overture", {"subtype": "residential", "class": "apartments", "num_floors": 12}, 300, "home"),
        ("Overture", {"subtype": "education", "class": None, "height": 9.0}, 250, "school"),
        ("Overture", {"subtype": "residential", "class": "house"}, 12.5, "home"),
        ("BAG", {"gebruiksdoel": "woonfunctie", "aantal_verblijfsobjecten": 48}, 120, "home"),
        ("BAG", {"gebruiksdoel": "onderwijsfunctie,woonfunctie", "aantal_verblijfsobjecten": 2}, 2000 / 12, "school"),
        ("ALKIS", {"gebaeudefunktion": 3051, "anzahlDerOberirdischenGeschosse": 6}, 200, "care"),
        ("ALKIS", {"GFK": "31001_3021"}, 2000 / 12, "school"),
        ("ALKIS", {"gebnutzbez": "Gebäude", "funktion": "Wohnhaus", "anzahlgs": 3}, 62.5, "home"),
        ("ALKIS", {"gebnutzbez": "Gebaeude", "funktion": "Gaststaette, Restaurant"}, 50, "retail"),
    ],
)
def test_a_schema_needs_no_set_up(site, title, fields, people, occupancy):
    population = people_of(site.people([block(0, 60, 40, 25)], **{key: [value] for key, value in fields.items()}))
    assert population.readings[0].schema.startswith(title)
    assert (population.places.people[0], population.places.occupancy[0]) == (pytest.approx(people), occupancy)
    assert doubts(population) == []


@pytest.mark.parametrize(
    "fields",
    [
        {"gebruiksdoel": ["woonfunctie", None], "aantal_verblijfsobjecten": [1, 0]},
        {"gfk": [1010, 2463]},
        {"class": ["house", None], "subtype": ["residential", "outbuilding"]},
    ],
)
def test_each_schema_s_sheds_hold_nobody(site, fields):
    population = people_of(site.people([block(0, 60, 6, 10), block(90, 60, 20, 20)], **fields))
    assert (population.places.people.tolist(), doubts(population)) == ([2.5], [])


def test_microsoft_s_minus_one_is_no_height_and_it_states_no_use(site):
    shapes = [block(0, 60, 40, 25), block(90, 60, 40, 25)]
    population = people_of(site.people(shapes, height=[-1, 36], confidence=[-1, -1]))
    assert population.places.people.tolist() == [12.5, 300]
    assert [doubt.cause for doubt in population.doubts] == ["unknown_use"]


def test_every_schema_speaks_of_uses_that_there_are():
    uses = {row["use"] for row in catalogue()["buildings.uses"].default}
    assert all({*schema.uses, *schema.any_value.values()} <= uses for schema in known_schemas().values())
