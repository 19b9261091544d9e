"""Jira in Italian."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

ITALIAN = Language(
    signs(
        "Chiave ticket, Chiave del ticket, Chiave segnalazione, Chiave della segnalazione",
        "Chiave + Tipo ticket, Tipo di ticket, Tipo di segnalazione, Riepilogo, Sommario",
    ),
    headers(
        bug_id="Chiave ticket, Chiave del ticket, Chiave segnalazione,"
        " Chiave della segnalazione, Chiave",
        stable_id="ID ticket, ID segnalazione",
        project="Nome progetto, Nome del progetto, Progetto, Chiave progetto",
        component="Componente/i, Componenti",
        version="Versioni interessate, Versione/i interessata/e",
        title="Riepilogo, Sommario",
        opened_at="Creato, Creata, Creati, Data di creazione",
        updated_at="Aggiornato, Aggiornata, Aggiornati",
        closed_at="Risolto, Risolta, Risolti, Data di risoluzione",
        severity="Priorità",
        status="Stato",
        status_category="Categoria di stato, Categoria stato",
        resolution="Risoluzione",
        kind="Tipo ticket, Tipo di ticket, Tipo di segnalazione, Tipo segnalazione, Tipo",
        labels="Etichette",
        reporter="Richiedente, Segnalatore",
        assignee="Assegnatario",
    ),
    Words(
        severities=meanings(
            critical="Bloccante, Critica, Critico, Massima",
            major="Maggiore, Alta",
            normal="Media",
            minor="Minore, Banale, Bassa, Minima",
        ),
        statuses=meanings(
            open="Aperto, Aperta, Nuovo, Da fare, Da completare, In corso, Riaperto, Riaperta,"
            " In revisione",
            fixed="Completato, Completata, Fatto",
            closed="Chiuso, Chiusa, Risolto, Risolta",
        ),
        resolutions=meanings(
            fixed="Completato, Completata, Fatto, Risolto, Risolta, Corretto",
            duplicate="Duplicato, Duplicata",
            invalid="Impossibile riprodurre, Non riproducibile, Incompleto, Non valido",
            wontfix="Non verrà risolto, Non verrà corretto, Non verrà fatto, Da non fare,"
            " Rifiutato",
        ),
        kinds=meanings(
            bug="Errore, Difetto",
            feature="Storia, Miglioramento, Nuova funzionalità, Nuova funzione, Epica",
            other="Attività, Compito, Sottoattività, Sottotask, Attività secondaria",
        ),
    ),
    unresolved="Non risolto, Non risolta, Irrisolto",
    date_order="day-first",
)
