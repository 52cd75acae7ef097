package accordion.log.ingest;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.join.FileRoles;
import accordion.log.table.InputFile;
import accordion.log.table.InputFiles;
import accordion.log.table.ReadHints;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The files of a log, in their roles. */
final class LogTables implements LogReader.Input {
  private final ReadHints hints;
  private final FileRoles roles;

  LogTables(Path path, LogOptions options) {
    hints = ReadHints.forLog(options);
    roles = FileRoles.of(path, options, hints, file -> hasReward(file, options));
  }

  private boolean hasReward(InputFile file, LogOptions options) {
    boolean[] found = {false};
    InputFiles.read(
        file,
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
  public void read(InputFiles.Reader reader) {
    roles.impressions().forEach(file -> InputFiles.read(file, hints, reader));
  }

  @Override
  public FileRoles roles() {
    return roles;
  }
}
