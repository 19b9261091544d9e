"""Mantis's saved files. The rows follow its exports, in the words of its translations."""

import json

import pytest

from pipeline.sources.mantis.exports import EXPORTS
from tests.pipeline.sources.files.saved import assert_has, bugs, parse
from tests.trackers.mantis import Mantis
from tests.workspaces import Mine, at, sample_bugs

# The header; then the severity, status and resolution of a new feature request, a fixed crash, a
# major duplicate, and a minor bug that was none.
TABLES = {
    "de": "ID,Projekt,Kategorie,Meldungsdatum,Zusammenfassung,Schweregrad,Status,Lösung"
    "|Feature-Wunsch,neu,offen|Absturz,erledigt,erledigt|schwerer Fehler,geschlossen,doppelt"
    "|kleinerer Fehler,geschlossen,keine Änderung notwendig",
    "fr": "Identifiant,Projet,Catégorie,Date de soumission,Résumé,Sévérité,État,Résolution"
    "|fonctionnalité,nouveau,ouvert|critique,traité,corrigé|majeur,fermé,doublon"
    "|mineur,fermé,pas une anomalie",
    "es": "ID,Proyecto,Categoría,Fecha de envío,Resumen,Severidad,Estado,Resolución"
    "|funcionalidad,nueva,abierta|fallo,resuelta,corregida|mayor,cerrada,duplicada"
    "|menor,cerrada,no es una incidencia",
    "pt-BR": "Núm,Projeto,Categoria,Data de Envio,Resumo,Gravidade,Estado,Resolução"
    "|recurso,novo,aberto|travamento,resolvido,corrigido|grande,fechado,duplicado"
    "|pequeno,fechado,não é uma tarefa",
    "pt": "ID,Projeto,Categoria,Data de Abertura,Resumo,Gravidade,Estado,Solução"
    "|funcionalidade,Novo,Aberto|crash,Resolvido,Resolvido|grande,Encerrado,Duplicado"
    "|pequena,Encerrado,Não são necessárias alterações",
    "it": "Id,Progetto,Categoria,Inserita il,Riassunto,Severità,Stato,Motivazione"
    "|nuova funzionalità,nuova,aperta|crash,risolta,risolta|maggiore,chiusa,duplicata"
    "|minore,chiusa,non è una anomalia",
    "ru": "Номер,Проект,Категория,Создан,Сводка,Серьезность,Состояние,Решение"
    "|нововведение,новая,открыта|критическая,выполнена,решена|большая,закрыта,дубль"
    "|малая,закрыта,изменения не нужны",
    "zh-Hans": "编号,项目,分类,报告日期,摘要,严重性,状态,处理状况"
    "|新功能,新建,未处理|崩溃,已解决,已修正|很严重,已关闭,重复问题|小错误,已关闭,不必改",
    "zh-Hant": "編號,專案,類別,回報日期,摘要,嚴重性,狀態,問題分析"
    "|新功能,新問題,尚未分析|當機,已解決,已修正|重要,已結束,重複問題|次要,已結束,無須修正",
    "ja": "Id,プロジェクト,カテゴリ,登録日,要約,深刻度,ステータス,解決状況"
    "|要望,新規,不明|クラッシュ,解決済,実装済|メジャー,完了,二重登録|マイナー,完了,修正不要",
}
UPDATED = {
    **{"de": "Aktualisiert", "fr": "Mis à jour", "es": "Actualizada", "pt": "Atualizado"},
    **{"pt-BR": "Última Atualização", "it": "Ultimo aggiornamento", "ru": "Изменен"},
    **{"zh-Hans": "最后更新", "zh-Hant": "上次更新", "ja": "更新日"},
}
XML = """<?xml version="1.0" encoding="UTF-8"?>
<mantis version="2.27.1" format="1">
  <issue><id>7</id><project id="1">Frob</project><severity id="10">ominaisuus</severity>
    <status id="85">julkaistu</status><resolution id="90">ei korjata</resolution>
    <date_submitted>1614600000</date_submitted><summary>404</summary>
    <bugnotes><bugnote><id>1</id><date_submitted>1714600000</date_submitted></bugnote></bugnotes>
  </issue>
  <issue><id>8</id><date_submitted>soon</date_submitted></issue>
</mantis>"""


def table(language, numbers=(1, 2, 3, 4)):
    header, *words = TABLES[language].split("|")
    rows = [f"{n:07},Frob,Core,2021-03-0{n},Fault,{words[n - 1]},2021-04-01" for n in numbers]
    return "\n".join([f"\ufeff{header},{UPDATED[language]}", *rows])


@pytest.mark.parametrize("language", TABLES)
def test_a_table_means_the_same_in_every_language(tmp_path, language):
    (tmp_path / "bugs.csv").write_text(table(language))
    (mine := Mine(tmp_path, {"kind": "file", "path": "bugs.csv"})).refresh()
    assert list(mine.bugs.severity) == ["feature", "critical", "major", "minor"]
    assert list(mine.bugs.outcome) == ["open", "fixed", "duplicate", "invalid"]
    assert_has(mine.bugs.loc["2"], project="Frob", component="Core", opened_at=at("2021-03-02"))
    assert mine.manifest["warnings"] == []


@pytest.mark.parametrize("language", TABLES)
@pytest.mark.parametrize(("numbers", "hidden"), [((2,), True), ((1, 2), False), ((2, 4), False)])
def test_the_default_filter_is_noticed_by_what_is_missing(language, numbers, hidden):
    message = EXPORTS.hidden_by_default(parse(table(language, numbers)).records)
    assert ("Hide Status" in message) if hidden else message is None


def test_the_plugins_xml_is_read_by_its_numbers_in_any_language():
    parsed = parse(XML)
    assert_has(
        parsed.records.to_pylist()[0],
        **{"bug_id": "7", "title": "404", "opened_at": at("2021-03-01 12:00")},
        **{
            "severity": "feature",
            "status": "julkaistu",
            "resolution": "wont fix",
            "is_open": False,
        },
    )
    assert [reject.bug_id for reject in parsed.rejects] == ["8"]


def saved_json(sample):
    return json.dumps({"issues": list(map(Mantis(sample).issue, sample))})


def test_saved_json_has_exact_closings_unless_its_history_is_damaged():
    content = json.loads(saved_json(sample_bugs(6)))
    del content["issues"][5]["history"][1]["old_value"]
    read = bugs(json.dumps(content))
    assert_has(read["3"], tracker="mantis", closed_at=at("2020-01-08 06:00"))
    assert_has(read["6"], is_open=False, closed_at=None)


def test_the_first_page_of_the_rest_list_is_not_taken_for_all():
    records = parse(saved_json(sample_bugs(80)[30:])).records
    assert "one page" in EXPORTS.hidden_by_default(records)
