"""Jira in Japanese."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

JAPANESE = Language(
    signs("課題キー, 作業項目キー", "キー + 課題タイプ, 要約"),
    headers(
        bug_id="課題キー, 作業項目キー, キー",
        stable_id="課題ID",
        project="プロジェクト名, プロジェクト, プロジェクトキー",
        component="コンポーネント",
        version="影響バージョン, 影響するバージョン",
        title="要約",
        opened_at="作成日, 作成日時",
        updated_at="更新日, 更新日時",
        closed_at="解決日, 解決済み, 解決日時",
        severity="優先度",
        status="ステータス",
        status_category="ステータスカテゴリ, ステータスカテゴリー",
        resolution="解決状況",
        kind="課題タイプ, 作業タイプ, タイプ",
        labels="ラベル",
        reporter="報告者",
        assignee="担当者",
    ),
    Words(
        severities=meanings(
            critical="最高, ブロッカー, クリティカル, 緊急",
            major="高, メジャー, 重要",
            normal="中",
            minor="低, 最低, マイナー, 軽微",
        ),
        statuses=meanings(
            open="オープン, 作業前, 未着手, 未対応, 進行中, 対応中, 再オープン,"
            " レビュー中, バックログ",
            fixed="完了",
            closed="クローズ, クローズ済み, 解決済み, 解決済",
        ),
        resolutions=meanings(
            fixed="完了, 修正済み, 修正済, 解決済み",
            duplicate="重複, 重複している",
            invalid="再現不可, 再現できない, 再現しない, 再現不能, 不完全, 無効",
            wontfix="修正しない, 対応しない, 実行しない, 却下",
        ),
        kinds=meanings(
            bug="バグ, 不具合, 障害",
            feature="ストーリー, 改善, 新機能, エピック",
            other="タスク, サブタスク",
        ),
    ),
    unresolved="未解決",
    date_order="year-first",
)
