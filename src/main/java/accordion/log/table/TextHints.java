package accordion.log.table;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import java.nio.charset.Charset;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is known about a text file before it is opened.
 *
 * @param encoding null to detect it
 * @param columns names for a file that has no header; else empty
 * @param expected the {@link ColumnNames#key keys} of likely column names, which mark the header's
 *     line
 */
public record TextHints(@Nullable Charset encoding, List<String> columns, Set<String> expected) {
  /** The names that mark the header's line of a log. */
  public static TextHints forLog(LogOptions options) {
    Set<String> expected = new HashSet<>();
    for (Role role : Role.values()) {
      role.commonNames().forEach(name -> expected.add(ColumnNames.key(name)));
      expected.add(ColumnNames.key(Objects.toString(options.column(role), "")));
    }
    options.header().forEach(name -> expected.add(ColumnNames.key(name)));
    expected.remove("");
    expected.remove(LogOptions.NONE);
    return new TextHints(options.encoding(), options.header(), expected);
  }
}
