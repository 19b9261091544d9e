"""Trackers that are known from their saved files, and Jira's further forms and languages."""

import json

import pytest

from tests.pipeline.sources.files.saved import alone, assert_has, bugs, parse, verdicts
from tests.workspaces import at

FILED = at("2023-02-13 16:45")
JIRA = {
    "de": (
        "Vorgangsschlüssel;Vorgangstyp;Status;Lösung;Erstellt;Erledigt",
        "Fehler Aufgabe Offen Geschlossen Behoben Duplikat Nicht_erledigt",
        "13/Feb/23 4:45 PM",
        "cp1252",
    ),
    "fr": (
        "Clé de ticket;Type de ticket;État;Résolution;Création;Résolu",
        "Bogue Sous-tâche À_faire Terminé(e) Corrigé Doublon Non_résolu",
        "13/févr./23 16:45",
        "cp1252",
    ),
    "es": (
        "Clave de incidencia;Tipo de Incidencia;Estado;Resolución;Creada;Resuelta",
        "Error Tarea En_curso Finalizada Listo Duplicada Sin_resolver",
        "13/feb/23 4:45 p. m.",
        "cp1252",
    ),
    "pt": (
        "Chave da item;Tipo de item;Status;Resolução;Criado;Resolvido",
        "Bug Subtarefa Em_andamento Concluído Itens_concluídos Duplicado Não_resolvido",
        "13/fev/23 4:45 PM",
        "cp1252",
    ),
    "it": (
        "Chiave ticket;Tipo ticket;Stato;Risoluzione;Creato;Risolto",
        "Bug Attività Da_completare Chiuso Completato Duplicato Non_risolto",
        "13/02/2023 16:45",
        "utf-8",
    ),
    "ru": (
        "Ключ проблемы;Тип задачи;Статус;Решение;Создано;Дата решения",
        "Ошибка Задача В_работе Закрыт Готово Дубликат Нет_решения",
        "13/фев/23 4:45 PM",
        "cp1251",
    ),
    "zh": (
        "问题关键字;问题类型;状态;解决结果;创建日期;已解决",
        "缺陷 子任务 处理中 已关闭 已修复 重复 未解决",
        "13/二月/23 4:45 下午",
        "gb18030",
    ),
    "ja": (
        "課題キー;課題タイプ;ステータス;解決状況;作成日;解決日",
        "バグ タスク 進行中 クローズ 修正済み 重複 未解決",
        "23/02/13 16:45",
        "cp932",
    ),
}


@pytest.mark.parametrize("language", JIRA)
def test_jira_in_another_language_and_its_code_page(tmp_path, language):
    header, words, day, encoding = JIRA[language]
    bug, task, active, closed, fixed, duplicate, none = words.replace("_", "\0").split()
    rows = [
        f"T-1;{bug};{active};{none};{day};",
        f"T-2;{bug};{closed};{fixed};{day};{day}",
        f"T-3;{bug};{closed};{duplicate};{day};{day}",
        f"T-4;{task};{active};;{day};",
    ]
    mine = alone(tmp_path, "\r\n".join([header, *rows]).replace("\0", " ").encode(encoding))
    assert verdicts(mine) == {"T-1": "open", "T-2": "fixed", "T-3": "duplicate", "T-4": "not-a-bug"}
    assert set(mine.bugs["opened_at"]) == {FILED}
    assert mine.bugs["tracker_resolution"].isna()["T-1"]
    assert mine.manifest["warnings"] == []


def test_jiras_xml(tmp_path):
    item = """<item><project key="T">Teapot</project><key id="9">T-1</key><type>Bug</type>
        <status>Parked</status><statusCategory key="indeterminate"/>
        <resolution id="-1">Uløst</resolution><assignee username="-1">Unassigned</assignee>
        <labels><label>wet</label><label>hot</label></labels><version>2.4</version>
        <version>2.10</version><created>Mon, 13 Feb 2023 17:45:00 +0100</created></item>"""
    feed = f'<!-- RSS --><rss><channel><issue start="0" end="1" total="40"/>{item}</channel></rss>'
    assert_has(
        bugs(feed)["T-1"],
        stable_id="9",
        project="Teapot",
        opened_at=FILED,
        is_open=True,
        resolution="",
        assignee="",
        labels="hot\nwet",
        version="2.10, 2.4",
    )
    (warning,) = alone(tmp_path, feed).manifest["warnings"]
    assert "1 of the 40" in warning


def test_jiras_web_page_in_any_language():
    page = """<html><table id="issuetable"><thead><tr><th>Nøkkel</th></tr></thead><tbody>
        <tr rel="9"><td class="issuekey"><a>T-1</a></td><td class="issuetype"><img alt="Bug"></td>
        <td class="status"><span class="jira-issue-status-lozenge-green">Ferdig</span></td>
        <td class="created"><time datetime="2023-02-13T17:45:00+0100">i går</time></td>
        <td class="versions">2.4</td></tr></tbody></table></html>"""
    assert_has(bugs(page)["T-1"], kind="Bug", is_open=False, opened_at=FILED, version="2.4")


def test_saved_jira_json_gives_release_dates(tmp_path):
    version = {"name": "2.4", "released": True, "releaseDate": "2022-12-01"}
    fields = {"created": "2023-02-13T16:45:00.000+0000", "versions": [version]}
    mine = alone(tmp_path, json.dumps({"issues": [{"key": "T-1", "fields": fields}]}))
    assert mine.manifest["release_dates"] == {"T": {"2.4": "2022-12-01"}}


def azure_json():
    def item(number, kind, state, reason):
        names = ("WorkItemType", "State", "Reason", "TeamProject", "CreatedDate")
        values = (kind, state, reason, "Teapot", "2023-02-13T16:45:00Z")
        fields = {f"System.{name}": value for name, value in zip(names, values, strict=True)}
        if state != "Active":
            fields["Microsoft.VSTS.Common.ResolvedDate"] = "2023-03-01T00:00:00Z"
        return {"id": number, "rev": 2, "fields": fields}

    states = [("Active", "Approved"), ("Resolved", "Fixed"), ("Closed", "Duplicate")]
    items = [item(number, "Bug", *state) for number, state in enumerate(states, 1)]
    return json.dumps({"count": 4, "value": [*items, item(4, "User Story", "Active", "New")]})


def youtrack_json():
    def item(number, kind, state):
        custom = [
            {"name": name, "value": {"name": value, "$type": "EnumBundleElement"}}
            for name, value in (("Type", kind), ("State", state), ("Priority", "Show-stopper"))
        ]
        resolved = None if state == "Parked" else 1677628800000
        times = {"created": 1676306700000, "resolved": resolved}
        return {"idReadable": f"Teapot-{number}", **times, "customFields": custom, "$type": "Issue"}

    states = ["Parked", "Verified", "Duplicate"]
    items = [item(number, "Exception", state) for number, state in enumerate(states, 1)]
    return json.dumps([*items, item(4, "Feature", "Parked")])


def launchpad_json():
    def task(number, status, importance="High", **more):
        is_complete = status == "Fix Released"
        return {
            "bug_link": f"https://api.example/1.0/bugs/{number}",
            "bug_target_name": "Teapot (Ubuntu Focal)",
            "status": status,
            "importance": importance,
            "is_complete": is_complete,
            "date_created": "2023-02-13T16:45:00+00:00",
            "date_closed": "2023-03-01T00:00:00+00:00" if is_complete else None,
            **more,
        }

    tasks = [task(1, "Incomplete"), task(2, "Fix Released")]
    tasks += [task(3, "Fix Released", duplicate_of_link="x"), task(4, "New", "Wishlist")]
    return json.dumps({"total_size": 4, "entries": tasks})


def sourceforge_json(mount, *statuses):
    common = {"created_date": "2023-02-13 16:45:00", "mod_date": "2023-03-01 00:00:00"}
    common["discussion_thread_url"] = f"https://sf.example/rest/p/Teapot/{mount}/_discuss/"
    tickets = [{"ticket_num": n, "status": each, **common} for n, each in enumerate(statuses, 1)]
    return json.dumps({"tracker_config": {"options": {"mount_point": mount}}, "tickets": tickets})


EXPORTS = {
    "azure csv": "ID,Work Item Type,State,Resolved Reason,Area Path,Created Date,Closed Date\n"
    "1,Bug,Committed,,Teapot\\Lid,2/13/2023 4:45:00 PM,\n"
    "2,Bug,Done,,Teapot,2/13/2023 4:45:00 PM,3/1/2023 12:00:00 AM\n"
    "3,Bug,Closed,Duplicate,Teapot,2/13/2023 4:45:00 PM,3/1/2023 12:00:00 AM\n"
    "4,Product Backlog Item,New,,Teapot,2/13/2023 4:45:00 PM,\n",
    "azure json": azure_json(),
    "youtrack json": youtrack_json(),
    "youtrack csv": "Issue Id,Project,Type,State,Created,Resolved\n"
    '1,Teapot,Bug,Submitted,"Monday, February 13, 2023 4:45:00 PM UTC",\n'
    "2,Teapot,Cosmetics,Fixed,2023-02-13 16:45,2023-03-01\n"
    "3,Teapot,Bug,Duplicate,2023-02-13 16:45,2023-03-01\n"
    "4,Teapot,Epic,Open,2023-02-13 16:45,\n",
    "launchpad": launchpad_json(),
    "sourceforge": sourceforge_json("bugs", "open-fixed", "closed-fixed", "closed-duplicate")
    + sourceforge_json("feature-requests", "open"),
    "trac": "id,product,type,status,resolution,time,changetime\n"
    "1,Teapot,defect,needs_review,,1676306700000000,1677628800000000\n"
    "2,Teapot,defect,closed,fixed,1676306700000000,1677628800000000\n"
    "3,Teapot,defect,closed,duplicate,1676306700000000,1677628800000000\n"
    "4,Teapot,enhancement,new,,1676306700000000,1677628800000000\n",
    "gitlab csv": "Issue ID,URL,State,Created At (UTC),Closed At (UTC),Labels\n"
    "1,https://git.example/k/Teapot/-/issues/1,Open,2023-02-13 16:45:00,,\n"
    "2,https://git.example/k/Teapot/-/issues/2,Closed,2023-02-13 16:45:00,2023-03-01,bug\n"
    "3,https://git.example/k/Teapot/-/issues/3,Closed,2023-02-13 16:45:00,2023-03-01,duplicate\n"
    "4,https://git.example/k/Teapot/-/issues/4,Open,2023-02-13 16:45:00,,type::feature\n",
}


@pytest.mark.parametrize("export", EXPORTS)
def test_trackers_known_from_their_files(tmp_path, export):
    mine = alone(tmp_path, EXPORTS[export])
    assert list(verdicts(mine).values()) == ["open", "fixed", "duplicate", "feature"]
    assert (set(mine.bugs["project"]), set(mine.bugs["opened_at"])) == ({"Teapot"}, {FILED})
    assert mine.bugs["closed_at"].dropna().tolist() == [at("2023-03-01")] * 2
    assert mine.manifest["warnings"] == []


def test_githubs_search_from_its_command_line():
    found = {"createdAt": "2023-02-13T16:45:00Z", "state": "open", "repository": {"name": "tea"}}
    items = [{"number": n, "isPullRequest": n == 2, **found} for n in (1, 2)]
    records = parse(json.dumps(items)).records
    assert records["kind"].to_pylist() == [None, "pull request"]
    assert records["project"].to_pylist() == ["tea", "tea"]
