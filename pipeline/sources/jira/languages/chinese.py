"""Jira in Chinese."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

CHINESE = Language(
    signs(
        "问题关键字, 事务密钥, 事务关键字, 问题键值, 問題關鍵字, 議題索引鍵",
        "关键字, 密钥 + 问题类型, 事务类型, 概要",
    ),
    headers(
        bug_id="问题关键字, 事务密钥, 事务关键字, 问题键值, 問題關鍵字, 議題索引鍵, 关键字, 密钥",
        stable_id="问题ID, 事务ID, 議題ID",
        project="项目名称, 项目, 项目关键字, 專案名稱, 專案",
        component="模块, 组件, 元件",
        version="影响版本, 影響版本",
        title="概要, 主题, 摘要",
        opened_at="创建日期, 已创建, 创建时间, 已建立, 建立日期",
        updated_at="已更新, 更新日期, 更新时间",
        closed_at="已解决, 解决日期, 解决时间, 已解決",
        severity="优先级, 優先順序",
        status="状态, 狀態",
        status_category="状态类别",
        resolution="解决结果, 解决方案, 解決方式",
        kind="问题类型, 事务类型, 类型, 問題類型, 議題類型",
        labels="标签, 標籤",
        reporter="报告人, 回報者",
        assignee="经办人, 受託人",
    ),
    Words(
        severities=meanings(
            critical="最高, 紧急, 致命, 严重, 阻塞",
            major="高, 重要, 主要",
            normal="中, 中等, 一般",
            minor="低, 最低, 次要, 轻微, 无关紧要",
        ),
        statuses=meanings(
            open="待办, 开放, 打开, 新建, 处理中, 进行中, 正在进行, 重新打开, 审查中,"
            " 待辦事項, 進行中",
            fixed="完成, 已完成",
            closed="已关闭, 关闭, 已解决, 已關閉, 已解決",
        ),
        resolutions=meanings(
            fixed="完成, 已完成, 已修复, 已解决, 已修復",
            duplicate="重复, 重复提交, 重复问题, 重複",
            invalid="无法重现, 无法复现, 无法再次复现, 不能重现, 不完整, 无效, 無法重現",
            wontfix="不修复, 不能修复, 不予修复, 不会修复, 不解决, 不做, 被否决, 已拒绝",
        ),
        kinds=meanings(
            bug="故障, 缺陷, 错误, 漏洞, 錯誤",
            feature="故事, 用户故事, 改进, 新功能, 需求, 长篇故事, 史诗",
            other="任务, 子任务, 任務, 子任務",
        ),
    ),
    unresolved="未解决, 未解決",
)
