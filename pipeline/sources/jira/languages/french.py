"""Jira in French."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

FRENCH = Language(
    signs(
        "Clé de ticket, Clé du ticket, Clé de la demande, Clé de demande",
        "Clé + Type de ticket, Type de demande, Résumé",
    ),
    headers(
        bug_id="Clé de ticket, Clé du ticket, Clé de la demande, Clé de demande, Clé",
        stable_id="ID de ticket, ID du ticket, ID de la demande",
        project="Nom du projet, Projet, Clé de projet, Clé du projet",
        component="Composants, Composant",
        version="Affecte la/les version(s), Affecte les versions, Versions affectées",
        title="Résumé",
        opened_at="Création, Créé, Créée, Date de création",
        updated_at="Mise à jour, Mis à jour",
        closed_at="Résolu, Résolue, Date de résolution",
        severity="Priorité",
        status="État, Etat, Statut",
        status_category="Catégorie d'état",
        resolution="Résolution",
        kind="Type de ticket, Type de demande",
        labels="Étiquettes",
        reporter="Rapporteur",
        assignee="Responsable, Personne assignée, Attribution",
    ),
    Words(
        severities=meanings(
            critical="Bloquant, Bloquante, Critique, La plus élevée, La plus haute",
            major="Majeur, Majeure, Élevée, Haute",
            normal="Moyenne, Moyen",
            minor="Mineur, Mineure, Triviale, Faible, Basse, La plus basse, La plus faible",
        ),
        statuses=meanings(
            open="Ouvert, Ouverte, Nouveau, À faire, A faire, En cours, Rouvert, Rouverte,"
            " Réouvert, Réouverte, En attente, Revue en cours, En cours de revue,"
            " Sélectionné pour le développement",
            fixed="Terminé, Terminé(e), Fini",
            closed="Fermé, Fermée, Résolu, Résolue, Clos",
        ),
        resolutions=meanings(
            fixed="Terminé, Terminé(e), Fini, Corrigé, Corrigée, Résolu, Résolue, Fait",
            duplicate="Doublon, Dupliqué, En double",
            invalid="Impossible à reproduire, Impossible de reproduire, Non reproductible,"
            " Incomplet, Incomplète, Invalide",
            wontfix="Ne sera pas corrigé, Ne sera pas corrigée, Ne sera pas fait,"
            " Ne pas corriger, Ne pas faire, Refusé",
        ),
        kinds=meanings(
            bug="Bogue, Anomalie",
            feature="Nouvelle fonctionnalité, Amélioration, Récit, Épopée, Évolution",
            other="Tâche, Sous-tâche, Tâche technique",
        ),
    ),
    unresolved="Non résolu, Non résolue, Non résolu(e)",
    date_order="day-first",
)
