"""Jira in German."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

GERMAN = Language(
    signs("Vorgangsschlüssel", "Schlüssel + Vorgangstyp, Zusammenfassung"),
    headers(
        bug_id="Vorgangsschlüssel, Schlüssel",
        stable_id="Vorgangs-ID",
        project="Projektname, Projekt, Projektschlüssel",
        component="Komponente/n, Komponente(n), Komponenten",
        version="betrifft Version(en), Betroffene Versionen, Betrifft Version",
        title="Zusammenfassung",
        opened_at="Erstellt, Erstellt am",
        updated_at="Aktualisiert, Aktualisiert am",
        closed_at="Erledigt, Gelöst, Erledigt am, Lösungsdatum",
        severity="Priorität",
        status="Status, Vorgangsstatus",
        status_category="Statuskategorie",
        resolution="Lösung",
        kind="Vorgangstyp, Typ",
        labels="Stichwörter, Stichwort",
        reporter="Autor",
        assignee="Bearbeiter, Zugewiesene Person",
    ),
    Words(
        severities=meanings(
            critical="Kritisch, Höchste, Sehr hoch",
            major="Schwer, Schwerwiegend, Hoch",
            normal="Mittel",
            minor="Geringfügig, Gering, Unwesentlich, Niedrig, Niedrigste, Sehr niedrig",
        ),
        statuses=meanings(
            open="Offen, Neu, Zu erledigen, Aufgaben, In Arbeit, In Bearbeitung,"
            " Wird ausgeführt, Erneut geöffnet, Wiedereröffnet, Wird überprüft,"
            " Zur Entwicklung ausgewählt",
            fixed="Fertig",
            closed="Geschlossen, Erledigt, Gelöst",
        ),
        resolutions=meanings(
            fixed="Fertig, Behoben, Erledigt, Gelöst",
            duplicate="Duplikat, Doppelt",
            invalid="Nicht reproduzierbar, Kann nicht reproduziert werden, Unvollständig,"
            " Kein Fehler, Ungültig",
            wontfix="Wird nicht behoben, Wird nicht gemacht, Wird nicht erledigt,"
            " Wird nicht umgesetzt, Abgelehnt",
        ),
        kinds=meanings(
            bug="Fehler, Störung",
            feature="Neue Funktion, Neues Feature, Verbesserung, Epos",
            other="Aufgabe, Unteraufgabe, Technische Aufgabe",
        ),
    ),
    unresolved="Nicht erledigt, Ungelöst, Nicht gelöst, Unerledigt",
    date_order="day-first",
)
