"""Redmine's saved files. The rows follow its exports, in the words of its translations."""

import json

import pytest

from pipeline.errors import InputError
from tests.pipeline.sources.files.saved import assert_has, bugs, parse
from tests.trackers.redmine import Redmine
from tests.workspaces import Mine, at, sample_bugs

# Code page, separator and form of a time | header | bug, feature | resolved, closed, rejected |
# the highest priority | "is duplicate of", "has duplicate"
TABLES = {
    "en": "latin-1 , %m/%d/%Y_%I:%M_%p|Tracker,Status,Priority,Subject,Target version,Created,"
    "Closed,Related issues|Bug,Feature|Resolved,Closed,Rejected|Immediate"
    "|Is duplicate of,Has duplicate",
    "de": "latin-1 ; %d.%m.%Y_%H:%M|Tracker,Status,Priorität,Thema,Zielversion,Angelegt,"
    "Geschlossen am,Zugehörige Tickets|Fehler,Feature|Gelöst,Erledigt,Abgewiesen|Sofort"
    "|Duplikat von,Dupliziert durch",
    "fr": "latin-1 ; %d/%m/%Y_%H:%M|Tracker,Statut,Priorité,Sujet,Version cible,Créé,Fermé,"
    "Demandes liées|Anomalie,Evolution|Résolu,Fermé,Rejeté|Immédiat|Duplique,Dupliqué par",
    "es": "iso8859-15 ; %Y-%m-%d_%H:%M|Tipo,Estado,Prioridad,Asunto,Versión prevista,Creado,"
    "Cerrada,Peticiones relacionadas|Errores,Tareas|Resuelta,Cerrada,Rechazada|Inmediata"
    "|duplicada de,duplicada por",
    "pt": "iso8859-15 ; %d/%m/%Y_%H:%M|Tipo,Estado,Prioridade,Assunto,Versão,Criado,Fechado,"
    "Tarefas relacionadas|Bug,Funcionalidade|Resolvido,Fechado,Rejeitado|Imediata"
    "|Duplica,Duplicado por",
    "pt-BR": "latin-1 ; %d/%m/%Y_%H:%M_h|Tipo,Situação,Prioridade,Título,Versão,Criado em,"
    "Concluído,Tarefas relacionadas|Defeito,Funcionalidade|Resolvida,Fechada,Rejeitada|Imediata"
    "|duplica,duplicado por",
    "it": "latin-1 ; %d-%m-%Y_%H:%M|Tracker,Stato,Priorità,Oggetto,Versione prevista,Creato,Chiuso,"
    "Segnalazioni correlate|Segnalazione,Funzione|Risolto,Chiuso,Rifiutato|Immediata"
    "|Duplica,duplicata da",
    "ru": "utf-8-sig ; %d.%m.%Y_%H:%M|Трекер,Статус,Приоритет,Тема,Версия,Создано,Закрыта,"
    "Связанные задачи|Ошибка,Улучшение|Решена,Закрыта,Отклонена|Немедленный|дублирует,дублируется",
    "zh-Hans": "gb18030 , %Y-%m-%d_%H:%M|跟踪,状态,优先级,主题,目标版本,创建于,结束日期,相关的问题"
    "|错误,功能|已解决,已关闭,已拒绝|立刻|重复,与其重复",
    "zh-Hant": "big5 , %Y-%m-%d_%H:%M|追蹤標籤,狀態,優先權,主旨,版本,建立日期,結束日期,"
    "相關的議題清單|臭蟲,功能|已解決,已結束,已拒絕|急|已重複,與後面所列議題重複",
    "ja": "cp932 , %Y/%m/%d_%H:%M|トラッカー,ステータス,優先度,題名,対象バージョン,作成日,終了日,"
    "関連するチケット|バグ,機能|解決,終了,却下|今すぐ|次のチケットと重複,次のチケットが重複",
}
OPENED, CLOSED = at("2021-03-04 14:05"), at("2021-05-06 09:30")
XML = """<?xml version="1.0" encoding="UTF-8"?><issues total_count="40" type="array">
<issue><id>7</id><project id="1" name="Frob"/><tracker id="1" name="Bug"/>
<status id="9" name="Shipped" is_closed="true"/><subject>404</subject>
<custom_fields type="array"><custom_field id="1" name="Affected version" multiple="true">
<value type="array"><value>2.1</value></value></custom_field></custom_fields>
<created_on>2021-03-04T14:05:00Z</created_on><closed_on>2021-05-06T09:30:00Z</closed_on>
<relations type="array"><relation issue_id="7" issue_to_id="3" relation_type="duplicates"/>
</relations></issue>
<issue><id>8</id><status id="4" name="Feedback" is_closed="false"/>
<created_on>2021-03-04T14:05:00Z</created_on><closed_on>2021-05-06T09:30:00Z</closed_on></issue>
</issues>"""


@pytest.mark.parametrize("language", TABLES)
def test_a_table_means_the_same_in_every_language(tmp_path, language):
    form, header, kinds, statuses, priority, relations = TABLES[language].split("|")
    encoding, separator, time = form.split()
    (bug, feature), (resolved, closed, rejected) = kinds.split(","), statuses.split(",")
    duplicate_of, has_duplicate = relations.split(",")
    # English alone does not say which comes first, so there one day must.
    closed_at = CLOSED.replace(day=26) if language == "en" else CLOSED
    opened, ended = (f"{when:{time}}".replace("_", " ") for when in (OPENED, closed_at))
    rows = [
        ["#", *header.split(",")],
        ["1", bug, closed, priority, "Fault", "2.0", opened, ended, f"{has_duplicate} #2"],
        ["2", bug, closed, priority, "Fault", "2.0", opened, ended, f"{duplicate_of} #1"],
        ["3", bug, rejected, priority, "Fault", "2.0", opened, ended, ""],
        ["4", bug, resolved, priority, "Fault", "2.0", opened, "", ""],
        ["5", feature, closed, priority, "Wish", "2.0", opened, ended, ""],
    ]
    (tmp_path / "issues.csv").write_text("\n".join(map(separator.join, rows)), encoding)
    (mine := Mine(tmp_path, {"kind": "file", "path": "issues.csv"})).refresh()
    assert list(mine.bugs.outcome) == ["fixed", "duplicate", "invalid", "open", "fixed"]
    assert list(mine.bugs.severity) == ["critical"] * 4 + ["feature"]
    assert_has(mine.bugs.loc["1"], opened_at=OPENED, closed_at=closed_at, title="Fault")
    assert mine.bugs.version.isna().all()  # the target is not the affected version
    assert mine.manifest["warnings"] == []


@pytest.mark.parametrize(
    ("status", "closings", "is_open"),
    [
        ("Feedback", (CLOSED, CLOSED), True),  # reopened
        ("Resolved", (CLOSED, ""), True),
        ("Resolved", (CLOSED, CLOSED), False),  # on this site it closes
        ("On the shelf", (CLOSED, ""), True),
        ("On the shelf", (CLOSED, CLOSED), None),
    ],
)
def test_a_status_that_is_ever_without_a_closing_time_is_open(status, closings, is_open):
    rows = [f"{n},Bug,{status},Fault,{OPENED},{closed}" for n, closed in enumerate(closings, 1)]
    read = bugs("\n".join(["#,Tracker,Status,Subject,Created,Closed", *rows]))
    assert [bug["is_open"] for bug in read.values()] == [is_open] * 2


def test_the_default_columns_are_refused_and_the_start_date_is_no_filing_date():
    with pytest.raises(InputError, match=r"no filing date.*All Columns"):
        parse("#,Tracker,Status,Subject,Start date,Updated\n1,Bug,New,Fault,2021-03-04,2021-03-05")


def test_xml_is_read_as_json_is():
    read = bugs(XML)
    assert_has(read["7"], title="404", version="2.1", resolution="duplicate", closed_at=CLOSED)
    assert_has(read["8"], is_open=True, closed_at=None)
    assert [fact.value.get("total") for fact in parse(XML).facts] == [40]


def test_a_single_saved_issue_is_read_and_its_versions_id_is_no_name():
    sample = sample_bugs(3)
    read = bugs(json.dumps({"issue": Redmine(sample).issue(sample[2])}))
    assert_has(read["3"], tracker="redmine", closed_at=at("2020-01-08 06:00"), version=None)


def test_pages_without_relations_say_what_that_costs():
    sample = sample_bugs(3)
    issues = list(map(Redmine(sample).issue, sample))
    assert not parse(json.dumps(issues)).warnings
    for issue in issues:
        del issue["relations"]
    assert "duplicates count as fixed" in parse(json.dumps(issues)).warnings[0]
