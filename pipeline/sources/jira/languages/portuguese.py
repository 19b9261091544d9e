"""Jira in Portuguese."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

PORTUGUESE = Language(
    signs(
        "Chave da item, Chave do item, Chave da pendência, Chave do problema, Chave do ticket",
        "Chave + Tipo de item, Tipo de Pendência, Resumo",
    ),
    headers(
        bug_id="Chave da item, Chave do item, Chave da pendência, Chave do problema,"
        " Chave do ticket, Chave",
        stable_id="ID da item, ID do item, ID da pendência",
        project="Nome do projeto, Projeto, Chave do projeto",
        component="Componentes, Componente",
        version="Versões Afetadas, Afeta as versões",
        title="Resumo",
        opened_at="Criado, Criada, Criado em, Data de criação",
        updated_at="Atualizado, Atualizado(a)",
        closed_at="Resolvido, Resolvida, Data de resolução",
        severity="Prioridade",
        status="Status, Situação, Estado",
        status_category="Categoria do status",
        resolution="Resolução",
        kind="Tipo de item, Tipo do item, Tipo de Pendência, Tipo de problema,"
        " Tipo do ticket, Tipo",
        labels="Categorias, Rótulos",
        reporter="Relator, Solicitante",
        assignee="Responsável",
    ),
    Words(
        severities=meanings(
            critical="Impeditivo, Bloqueador, Crítico, Mais alta, Altíssima",
            major="Maior, Alta, Alto",
            normal="Média, Médio",
            minor="Menor, Baixa, Baixo, Mais baixa, Baixíssima",
        ),
        statuses=meanings(
            open="Aberto, Aberta, Novo, A fazer, Tarefas pendentes, Itens pendentes,"
            " Em andamento, Em progresso, Reaberto, Reaberta, Em análise, Em revisão",
            fixed="Concluído, Concluída, Itens concluídos, Feito, Pronto",
            closed="Fechado, Fechada, Resolvido, Resolvida",
        ),
        resolutions=meanings(
            fixed="Concluído, Concluída, Itens concluídos, Feito, Pronto, Corrigido, Resolvido",
            duplicate="Duplicado, Duplicada, Duplicar",
            invalid="Não é possível reproduzir, Não pode ser reproduzido, Não reproduzível,"
            " Incompleto, Inválido",
            wontfix="Não será corrigido, Não será feito, Não vai ser feito, Recusado",
        ),
        kinds=meanings(
            bug="Erro, Defeito, Problema",
            feature="História, Melhoria, Nova funcionalidade, Nova função, Novo recurso, Épico",
            other="Tarefa, Subtarefa",
        ),
    ),
    unresolved="Não resolvido, Não resolvida, Não resolvido(s)",
    date_order="day-first",
)
