"""Mantis's tables in other languages, in the words of its own translations (lang/strings_*.txt)."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

# Each language gives these in this order, separated by semicolons. Commas separate variants.
_FIELDS = (
    *("bug_id", "project", "component", "version", "os", "title", "opened_at", "updated_at"),
    *("severity", "status", "resolution", "reporter", "assignee", "labels"),
)
# feature; trivial, text, tweak and minor; major; crash and block
_SEVERITIES = ("feature", "minor", "major", "critical")
# open and reopened; fixed; duplicate; unreproducible and no bug; not fixable, suspended, won't fix
_RESOLUTIONS = ("unresolved", "fixed", "duplicate", "invalid", "wontfix")


def _language(sign: str, fields: str, severities: str, statuses: str, endings: str) -> Language:
    def named(names: tuple[str, ...], words: str) -> dict[str, str]:
        return dict(zip(names, words.split(";"), strict=True))

    is_open, resolved, closed = statuses.split(";")  # in this order
    resolutions, columns = named(_RESOLUTIONS, endings), named(_FIELDS, fields)
    unresolved = resolutions.pop("unresolved")
    return Language(
        signs(sign, f"{columns['opened_at']} + {columns['component']} + {columns['title']}"),
        headers(**columns),
        Words(
            severities=meanings(**named(_SEVERITIES, severities)),
            statuses=meanings(open=is_open, closed=f"{resolved},{closed}"),
            resolutions=meanings(**resolutions),
        ),
        unresolved,
    )


_TRANSLATIONS = {
    "de": (
        "Meldungsdatum, Reproduzierbar",
        "ID; Projekt; Kategorie; Produktversion; Betriebssystem; Zusammenfassung; Meldungsdatum;"
        " Aktualisiert, Zuletzt aktualisiert; Schweregrad, Auswirkung; Status; Lösung; Reporter;"
        " Bearbeitung durch; Tags",
        "Feature-Wunsch; Trivial, Fehler im Text, Unschönheit, kleinerer Fehler; schwerer Fehler;"
        " Absturz, Blocker",
        "neu, Rückmeldung, anerkannt, bestätigt, zugewiesen; erledigt; geschlossen",
        "offen, wiedereröffnet; erledigt; doppelt; nicht reproduzierbar, keine Änderung notwendig;"
        " unlösbar, aufgeschoben, wird nicht behoben",
    ),
    "fr": (
        "Date de soumission, Reproductibilité",
        "Identifiant; Projet; Catégorie; Version du produit; Système d'exploitation; Résumé;"
        " Date de soumission; Mis à jour, Dernière mise à jour; Sévérité, Impact; État, Statut;"
        " Résolution; Rapporteur; Affecté à, Assigné à; Balises",
        "fonctionnalité; simple, texte, cosmétique, mineur; majeur; critique, bloquant",
        "nouveau, retour d'informations, commentaire, accepté, confirmé, affecté; traité, résolu;"
        " fermé",
        "ouvert, rouvert, réouvert; corrigé, résolu; doublon; impossible à reproduire,"
        " pas une anomalie; impossible à corriger, suspendu, ne sera pas corrigé",
    ),
    "es": (
        "Reproducibilidad",
        "ID; Proyecto; Categoría; Versión del producto; SO; Resumen; Fecha de envío;"
        " Actualizada, Última actualización; Severidad; Estado; Resolución; Informador;"
        " Asignada a; Etiquetas",
        "funcionalidad; trivial, texto, ajuste, menor; mayor; fallo, bloqueo",
        "nueva, se necesitan más datos, aceptada, confirmada, asignada; resuelta; cerrada",
        "abierta, reabierta; corregida; duplicada; no reproducible, no es una incidencia;"
        " no es corregible, suspendida, no se arreglará",
    ),
    "pt": (  # of Brazil, then of Portugal
        "Frequência, Freqüência + Gravidade",
        "Núm, ID; Projeto; Categoria; Versão do Produto; SO; Resumo;"
        " Data de Envio, Data de Abertura; Atualizado, Última Atualização; Gravidade; Estado;"
        " Resolução, Solução; Relator, Relatado por; Atribuído a; Etiquetas",
        "recurso, funcionalidade; trivial, texto, mínimo, pequeno, ajuste, pequena; grande;"
        " travamento, obstáculo, bloqueio",
        "novo, retorno, admitido, confirmado, atribuído, resposta, reconhecido; resolvido;"
        " fechado, encerrado",
        "aberto, reaberto; corrigido, resolvido; duplicado; incapaz de reproduzir,"
        " não é uma tarefa, impossível de reproduzir, não são necessárias alterações;"
        " não corrigível, suspenso, não será corrigido, não resolúvel, não será resolvido",
    ),
    "it": (
        "Inserita il, Riproducibilità",
        "ID; Progetto; Categoria; Versione del prodotto; S.O., Sistema operativo; Riassunto;"
        " Inserita il, Data di inserimento; Aggiornata, Aggiornato, Ultimo aggiornamento;"
        " Severità; Stato; Motivazione; Segnalata da; Assegnata a; Etichette",
        "nuova funzionalità; banale, ortografia, ritocco, minore; maggiore; blocco",
        "nuova, da discutere, riconosciuta, confermata, assegnata; risolta; chiusa",
        "aperta, riaperta; risolta; duplicata; incapace di riprodurla, non è una anomalia;"
        " non correggibile, sospesa, non verrà corretta",
    ),
    "ru": (
        "Воспроизводимость",
        "Номер; Проект; Категория; Версия продукта; Операционная система; Сводка, Тема;"
        " Создан, Создана; Изменен, Изменена, Обновлено; Серьезность, Серьёзность, Влияние;"
        " Состояние; Решение; Автор, Инициатор; Ответственный, Назначен; Метки",
        "нововведение; простая, простое, текст/опечатка, неудобство, малая, малое; большая,"
        " большое; критическая, критическое, блокирующая, блокирующее",
        "новая, нужен отклик, рассмотрена, подтверждена, назначена; выполнена; закрыта",
        "открыта, повторно открыта; решена; дубль; не удается воспроизвести, изменения не нужны;"
        " нерешаема, отложена, решению не подлежит",
    ),
    "zh-Hans": (
        "出现频率, 处理状况",
        "编号; 项目; 分类; 产品版本; 操作系统; 摘要; 报告日期; 最后更新, 已更新; 严重性; 状态;"
        " 处理状况; 报告员; 分派给; 标签",
        "新功能; 细节, 文字, 小调整, 小错误; 很严重; 崩溃, 宕机",
        "新建, 反馈, 认可, 已确认, 已分派; 已解决; 已关闭",
        "未处理, 重新打开; 已修正; 重复问题; 无法重现, 不必改; 无法修复, 稍后处理, 不做修改",
    ),
    "zh-Hant": (
        "出現頻率, 問題分析",
        "編號; 專案; 類別; 產品版本; 作業系統; 摘要; 回報日期; 上次更新, 已更新; 嚴重性; 狀態;"
        " 問題分析; 回報人; 分配給; 標籤",
        "新功能; 細節, 文字, 調整, 次要; 重要; 當機, 沒有反應",
        "新問題, 要求回覆, 已接受, 已確認, 已分配; 已解決; 已結束",
        "尚未分析, 未解決; 已修正; 重複問題; 無法重現, 無須修正; 無法修復, 暫緩處理, 不做處理",
    ),
    "ja": (
        "再現性",
        "Id; プロジェクト; カテゴリ; 製品バージョン; OS; 要約; 登録日; 更新日, 最終更新日; 深刻度;"
        " ステータス; 解決状況; 報告者; 担当者; タグ",
        "要望; 些細, 表示, 微調整, マイナー; メジャー; クラッシュ, システム停止",
        "新規, フィードバック, 内容確認済, 再現済, 担当者決定; 解決済; 完了",
        "不明, 差し戻し; 実装済; 二重登録; 再現不可, 修正不要; 修正不可, 保留, 後回し",
    ),
}
LANGUAGES = {code: _language(*words) for code, words in _TRANSLATIONS.items()}


def status_words(english: str) -> set[str]:
    """`resolved` or `closed` in every language, folded."""
    place = ("open", "resolved", "closed").index(english)
    each = (words[3].split(";")[place] for words in _TRANSLATIONS.values())
    return set(meanings(words=",".join([english, *each])))
