"""Redmine's tables and stock names in the words of its own translations (config/locales/*.yml).

Headers follow the language of whoever exports. Statuses, trackers and priorities keep the language
in which the site was set up.
"""

from typing import NamedTuple

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

_FIELDS = (
    *("project", "kind", "status", "severity", "title", "reporter", "assignee", "updated_at"),
    *("component", "opened_at", "closed_at", "relations"),
)


class Translation(NamedTuple):
    """Semicolons separate the entries, and commas an entry's variants."""

    fields: str  # in the order of _FIELDS
    kinds: str  # bug; feature; support
    statuses: str  # new, in progress and feedback; resolved; closed; rejected
    priorities: str  # low; normal; high; urgent and immediate
    duplicate_of: str
    affected_version: str  # no stock field, but what sites call theirs
    date_order: str | None = "day-first"

    def language(self) -> Language:
        columns = _named(_FIELDS, self.fields)
        is_open, resolved, closed, rejected = self.statuses.split(";")
        return Language(
            signs(f"# + {columns['kind']} + {columns['title']}, {columns['status']}"),
            headers(**columns, version=self.affected_version),
            # There is no resolution, so closed has to stand for fixed.
            Words(
                meanings(**_named(("minor", "normal", "major", "critical"), self.priorities)),
                meanings(open=is_open, fixed=f"{resolved},{closed}", invalid=rejected),
                kinds=meanings(**_named(("bug", "feature", "other"), self.kinds)),
            ),
            date_order=self.date_order,
        )


def _named(names: tuple[str, ...], words: str) -> dict[str, str]:
    return dict(zip(names, words.split(";"), strict=True))


ENGLISH = Translation(
    "Project; Tracker; Status; Priority; Subject; Author; Assignee, Assigned to; Updated;"
    " Category; Created; Closed; Related issues",
    "Bug; Feature, Patch; Support",
    "New, In Progress, Feedback; Resolved; Closed; Rejected",
    "Low; Normal; High; Urgent, Immediate",
    "Is duplicate of, duplicates",
    "Affected version, Affected versions, Affects version, Affects versions, Found in version,"
    " Found in, Detected in version, Reported in version, Version",
    None,  # the British write the day first, under the same headers
)
TRANSLATIONS = {
    "de": Translation(
        "Projekt; Tracker; Status; Priorität; Thema; Autor; Zugewiesen an; Aktualisiert;"
        " Kategorie; Angelegt; Geschlossen am; Zugehörige Tickets",
        "Fehler; Feature; Unterstützung",
        "Neu, In Bearbeitung, Feedback; Gelöst; Erledigt; Abgewiesen",
        "Niedrig; Normal; Hoch; Dringend, Sofort",
        "Duplikat von",
        "Betroffene Version, Gefunden in Version",
    ),
    "fr": Translation(
        "Projet; Tracker; Statut; Priorité; Sujet; Auteur; Assigné à; Mis-à-jour; Catégorie; Créé;"
        " Fermé; Demandes liées",
        "Anomalie; Evolution, Évolution; Assistance",
        "Nouveau, En cours, Commentaire; Résolu; Fermé; Rejeté",
        "Bas; Normal; Haut; Urgent, Immédiat",
        "Duplique",
        "Version affectée, Version concernée",
    ),
    "es": Translation(
        "Proyecto; Tipo; Estado; Prioridad; Asunto; Autor; Asignado a; Actualizado; Categoría;"
        " Creado; Cerrada; Peticiones relacionadas, Incidencias relacionadas",
        "Errores; Tareas; Soporte",
        "Nueva, En curso, Comentarios; Resuelta; Cerrada; Rechazada",
        "Baja; Normal; Alta; Urgente, Inmediata",
        "duplicada de",
        "Versión afectada",
    ),
    "pt": Translation(
        "Projeto; Tipo; Estado; Prioridade; Assunto; Autor; Atribuído a; Alterado; Categoria;"
        " Criado; Fechado; Tarefas relacionadas",
        "Bug; Funcionalidade; Suporte",
        "Novo, Em curso, Feedback; Resolvido; Fechado; Rejeitado",
        "Baixa; Normal; Alta; Urgente, Imediata",
        "Duplica",
        "Versão afetada",
    ),
    "pt-BR": Translation(
        "Projeto; Tipo; Situação; Prioridade; Título; Autor; Atribuído para; Alterado em;"
        " Categoria; Criado em; Concluído; Tarefas relacionadas",
        "Defeito; Funcionalidade; Suporte",
        "Nova, Em andamento, Feedback; Resolvida; Fechada; Rejeitada",
        "Baixa; Normal; Alta; Urgente, Imediata",
        "duplica",
        "Versão afetada",
    ),
    "it": Translation(
        "Progetto; Tracker; Stato; Priorità; Oggetto; Autore; Assegnato a; Aggiornato; Categoria;"
        " Creato; Chiuso; Segnalazioni correlate",
        "Segnalazione; Funzione; Supporto",
        "Nuovo, In elaborazione, Commenti; Risolto; Chiuso; Rifiutato",
        "Bassa; Normale; Alta; Urgente, Immediata",
        "Duplica",
        "Versione interessata",
    ),
    "ru": Translation(
        "Проект; Трекер; Статус; Приоритет; Тема; Автор; Назначена; Обновлено; Категория; Создано;"
        " Закрыта; Связанные задачи",
        "Ошибка; Улучшение; Поддержка",
        "Новая, В работе, Нужен отклик; Решена; Закрыта; Отклонена",
        "Низкий; Нормальный; Высокий; Срочный, Немедленный",
        "дублирует",
        "Найдено в версии, Обнаружено в версии",
    ),
    "zh-Hans": Translation(
        "项目; 跟踪; 状态; 优先级; 主题; 作者; 指派给; 更新于; 类别; 创建于; 结束日期; 相关的问题",
        "错误; 功能; 支持",
        "新建, 进行中, 反馈; 已解决; 已关闭; 已拒绝",
        "低; 普通; 高; 紧急, 立刻",
        "重复",
        "影响版本, 发现版本",
        None,
    ),
    "zh-Hant": Translation(
        "專案; 追蹤標籤; 狀態; 優先權; 主旨; 作者; 被分派者; 更新日期; 分類; 建立日期; 結束日期;"
        " 相關的議題清單",
        "臭蟲; 功能; 支援",
        "新建立, 實作中, 已回應; 已解決; 已結束; 已拒絕",
        "低; 正常; 高; 速, 急",
        "已重複",
        "影響版本",
        None,
    ),
    "ja": Translation(
        "プロジェクト; トラッカー; ステータス; 優先度; 題名; 作成者; 担当者; 更新日; カテゴリ;"
        " 作成日; 終了日; 関連するチケット",
        "バグ; 機能; サポート",
        "新規, 進行中, フィードバック; 解決; 終了; 却下",
        "低め; 通常; 高め; 急いで, 今すぐ",
        "次のチケットと重複",
        "発生バージョン, 影響バージョン",
        None,
    ),
}
