package accordion.policy.trained;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.table.ReadHints;
import accordion.policy.Catalog;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Finds where an outside model keeps each of the log's users or items. */
final class IdRows {
  private IdRows() {}

  /** The column of ids: one named for the role, or {@code id}, or else the first. */
  static int column(List<String> header, Role role, String file) {
    return Stream.concat(role.commonNames().stream(), Stream.of("id"))
        .mapToInt(name -> ColumnNames.find(header, name, file))
        .filter(column -> column >= 0)
        .findFirst()
        .orElse(0);
  }

  static ReadHints hints(Role role) {
    return ReadHints.expecting(
        Stream.concat(role.commonNames().stream(), Stream.of("id")).toArray(String[]::new));
  }

  /** Refuses a model that knows none of the log's users or items, and warns if it lacks some. */
  static void check(Catalog catalog, Role role, Map<String, Integer> rows, String file) {
    boolean users = role == Role.USER;
    String noun = users ? "users" : "items";
    List<String> logged = users ? catalog.users() : catalog.items();
    require(!logged.isEmpty(), "%s has a row for each user, but the log has no user column.", file);
    long missing = logged.stream().filter(id -> !rows.containsKey(id)).count();
    require(
        missing < logged.size(),
        "%s has none of the log's %s. Its ids look like '%s', and the log's like '%s'.",
        file,
        noun,
        rows.keySet().stream().findFirst().orElse(""),
        logged.get(0));
    if (missing > 0) {
      catalog.warn(
          "%s lacks %s of the log's %s. %s"
              .formatted(
                  file,
                  Figures.of(missing),
                  noun,
                  users ? "They keep the logged recommender." : "They are not shown."));
    }
  }
}
