"""Jira in Spanish."""

from pipeline.sources.tabular.layouts import Language, headers, signs
from pipeline.sources.words import Words, meanings

SPANISH = Language(
    signs(
        "Clave de incidencia, Clave de la incidencia, Clave de actividad",
        "Clave + Tipo de Incidencia, Resumen",
    ),
    headers(
        bug_id="Clave de incidencia, Clave de la incidencia, Clave de actividad, Clave",
        stable_id="ID de la incidencia, ID de incidencia",
        project="Nombre del proyecto, Proyecto, Clave del proyecto",
        component="Componente(s), Componente",
        version="Versión(es) Afectada(s), Versiones afectadas, Afecta a las versiones",
        title="Resumen",
        opened_at="Creada, Creado, Fecha de creación",
        updated_at="Actualizada, Actualizado",
        closed_at="Resuelta, Resuelto, Fecha de resolución",
        severity="Prioridad",
        status="Estado",
        status_category="Categoría de estado",
        resolution="Resolución",
        kind="Tipo de Incidencia, Tipo de actividad, Tipo",
        labels="Etiquetas",
        reporter="Informador",
        assignee="Responsable, Persona asignada",
    ),
    Words(
        severities=meanings(
            critical="Bloqueante, Bloqueadora, Crítica, Crítico, La más alta, Muy alta",
            major="Mayor, Importante, Alta",
            normal="Media",
            minor="Menor, Baja, La más baja, Muy baja",
        ),
        statuses=meanings(
            open="Abierta, Abierto, Nueva, Nuevo, Por hacer, Tareas por hacer, Pendiente,"
            " En curso, En progreso, Reabierta, Reabierto, En revisión,"
            " Seleccionado para desarrollo",
            fixed="Finalizada, Finalizado, Listo, Hecho, Terminado",
            closed="Cerrada, Cerrado, Resuelta, Resuelto",
        ),
        resolutions=meanings(
            fixed="Listo, Hecho, Finalizada, Finalizado, Solucionada, Solucionado, Arreglada,"
            " Arreglado, Corregida, Corregido, Resuelta, Resuelto, Terminado",
            duplicate="Duplicada, Duplicado, Duplicar",
            invalid="No se puede reproducir, No reproducible, Incompleta, Incompleto,"
            " No válida, No es un error",
            wontfix="No se hará, No se solucionará, No se arreglará, No se corregirá,"
            " No se va a hacer, Rechazada, Rechazado",
        ),
        kinds=meanings(
            bug="Error, Defecto, Fallo, Incidente",
            feature="Historia, Historia de usuario, Mejora, Nueva función,"
            " Nueva funcionalidad, Épica",
            other="Tarea, Subtarea, Tarea técnica",
        ),
    ),
    unresolved="Sin resolver, No resuelta, No resuelto",
    date_order="day-first",
)
