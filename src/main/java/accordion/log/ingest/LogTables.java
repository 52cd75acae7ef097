package accordion.log.ingest;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.join.FileRoles;
import accordion.log.table.ReadHints;
import accordion.log.table.TablePart;
import java.util.stream.Stream;

/** The files of a log, in their roles. */
final class LogTables implements LogReader.Input {
  private final ReadHints hints;
  private final FileRoles roles;

  LogTables(TableSource source, LogOptions options) {
    hints = ReadHints.forLog(options);
    roles = FileRoles.of(source, options, hints, file -> hasReward(file, options));
  }

  private boolean hasReward(TablePart file, LogOptions options) {
    boolean[] found = {false};
    file.read(
        hints,
        records -> {
          // A column that was named may be one of the responses alone.
          if (Stream.of(Role.REWARD, Role.EVENT)
              .map(options::chosen)
              .allMatch(
                  name ->
                      name == null
                          || name.equals(LogOptions.NONE)
                          || ColumnNames.find(records.header(), name, records.name()) >= 0)) {
            found[0] = !new ColumnRoles(records, options, Content.LOG).lacksReward();
          }
        });
    return found[0];
  }

  @Override
  public int tables() {
    return roles.impressions().size() + roles.responses().size();
  }

  @Override
  public void read(TablePart.Reader reader) {
    roles.impressions().forEach(file -> file.read(hints, reader));
  }

  @Override
  public FileRoles roles() {
    return roles;
  }
}
