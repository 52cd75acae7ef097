package accordion.log.join;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.log.table.ReadHints;
import accordion.log.table.TablePart;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The files of a log, parted into impressions and responses by --responses or by their names.
 *
 * @param certain whether the user or the names leave no doubt that the responses are such
 * @param warnings about files that may have different roles, but were not parted
 */
public record FileRoles(
    List<TablePart> impressions,
    List<Responses> responses,
    boolean certain,
    List<String> warnings) {
  private static final Pattern WORD_BREAK = Pattern.compile("[^\\p{L}]+|(?<=\\p{Ll})(?=\\p{Lu})");
  private static final Pattern SLASH = Pattern.compile("[/\\\\]");

  /** {@code type} is that of the file's rows if it has no column for it. */
  public record Responses(TablePart file, String type) {}

  /** {@code hasReward} tells whether a file has rewards of its own, and so needs no join. */
  public static FileRoles of(
      TableSource source, LogOptions options, ReadHints hints, Predicate<TablePart> hasReward) {
    List<TablePart> files = source.parts(hints);
    TableSource given = options.responses();
    if (given != null) {
      return given(source, files, given, hints);
    }
    Map<TablePart, String> words = new LinkedHashMap<>();
    files.forEach(file -> words.put(file, word(source, file)));
    Predicate<TablePart> isShown = file -> EventWords.of(words.getOrDefault(file, "")).isShown();
    Predicate<TablePart> isUnnamed = file -> words.getOrDefault(file, "").isEmpty();
    List<TablePart> shown = files.stream().filter(isShown.or(isUnnamed)).toList();
    boolean alike = words.values().stream().map(EventWords::of).distinct().count() == 1;
    if (!options.joins()
        || files.size() == 1
        || (alike && stems(files) == 1)
        || hasReward.test(shown.isEmpty() ? files.get(0) : shown.get(0))) {
      return new FileRoles(files, List.of(), false, List.of());
    }
    boolean certain = shown.stream().anyMatch(isShown);
    TablePart stray = certain ? shown.stream().filter(isUnnamed).findFirst().orElse(null) : null;
    if (stray != null) {
      throw new InputException(
          source
              + " holds impressions, and "
              + stray.name()
              + ", whose role its name does not tell. If it holds the responses, give it as"
              + " --responses. If all rows are of one kind, give --no-join.");
    }
    if (shown.isEmpty() || shown.size() == files.size()) {
      return new FileRoles(
          files,
          List.of(),
          false,
          List.of(
              "The files of "
                  + source
                  + " have different names and no reward column, and were read as one table. If one"
                  + " holds the responses to another, give it as --responses."));
    }
    List<Responses> responses =
        files.stream()
            .filter(isShown.or(isUnnamed).negate())
            .map(file -> new Responses(file, words.getOrDefault(file, "")))
            .toList();
    return new FileRoles(shown, responses, certain, List.of());
  }

  private static FileRoles given(
      TableSource source, List<TablePart> files, TableSource given, ReadHints hints) {
    List<TablePart> responses = given.parts(hints);
    Set<Object> own = responses.stream().map(TablePart::identity).collect(Collectors.toSet());
    List<TablePart> impressions =
        files.stream().filter(file -> !own.contains(file.identity())).toList();
    require(
        !impressions.isEmpty(),
        "--responses names %s, which is the log itself. For one table of events, give --event.",
        source);
    return new FileRoles(
        impressions,
        responses.stream().map(file -> new Responses(file, "")).toList(),
        true,
        List.of());
  }

  /** How many names the files have, apart from numbers, and from the ids that Spark adds. */
  private static long stems(List<TablePart> files) {
    return files.stream()
        .map(file -> file.name().replaceFirst("(?s).*[/\\\\]", "").replaceFirst("[\\d.].*", ""))
        .distinct()
        .count();
  }

  /** The last word for an event in the file's path below {@code root}; empty if it has none. */
  private static String word(TableSource root, TablePart file) {
    String below = file.name().substring(root.toString().length());
    return SLASH
        .splitAsStream(below)
        .filter(name -> !name.contains("="))
        .flatMap(
            name ->
                Stream.concat(
                    WORD_BREAK.splitAsStream(name), Stream.of(name.replaceFirst("\\..*", ""))))
        .filter(word -> EventWords.of(word) != EventWords.UNKNOWN)
        .reduce((earlier, later) -> later)
        .orElse("");
  }
}
