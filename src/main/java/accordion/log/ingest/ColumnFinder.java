package accordion.log.ingest;

import accordion.InputException;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.table.Records;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Looks up the columns of one table by their names, also inside its lists of objects. */
final class ColumnFinder {
  private static final List<String> OBJECT_IDS = List.of("id", "aid");

  final List<String> header;
  final String file;
  private final Set<String> keys;
  private final BitSet holders = new BitSet();

  ColumnFinder(Records records) {
    header = records.header();
    file = records.name();
    keys = header.stream().map(ColumnNames::key).collect(Collectors.toSet());
    IntStream.range(0, header.size()).filter(records::holdsObjects).forEach(holders::set);
  }

  /** The columns with these names, in the order of the names. */
  IntStream named(List<String> names) {
    return names.stream()
        .filter(name -> keys.contains(ColumnNames.key(name)))
        .mapToInt(name -> ColumnNames.find(header, name, file))
        .filter(c -> c >= 0);
  }

  /** The columns whose names have a word of each kind. */
  IntStream withWords(Set<String> one, Set<String> other) {
    return IntStream.range(0, header.size())
        .filter(
            c -> {
              List<String> words = ColumnNames.words(header.get(c));
              return words.stream().anyMatch(one::contains)
                  && words.stream().anyMatch(other::contains);
            });
  }

  boolean holdsObjects(int column) {
    return column >= 0 && holders.get(column);
  }

  /** The lists of objects that the column lies in, innermost first. */
  int[] holdersOf(int column) {
    return holders.stream()
        .filter(holder -> column >= 0 && header.get(column).startsWith(header.get(holder) + "."))
        .boxed()
        .sorted(Comparator.comparingInt(holder -> -header.get(holder).length()))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  /** The fields with these names in a list of objects. */
  IntStream fields(int holder, List<String> names) {
    String prefix = header.get(holder) + ".";
    return names.stream()
        .map(ColumnNames::key)
        .flatMapToInt(
            key ->
                IntStream.range(0, header.size())
                    .filter(
                        c ->
                            header.get(c).startsWith(prefix)
                                && ColumnNames.key(header.get(c).substring(prefix.length()))
                                    .equals(key)));
  }

  /** The column itself, or the field with the ids if it is a list of objects; -1 if it has none. */
  int ids(int column) {
    if (!holdsObjects(column)) {
      return column;
    }
    return Stream.of(Role.ITEM.commonNames(), OBJECT_IDS, Role.SHOWN.commonNames())
        .flatMapToInt(names -> fields(column, names))
        .map(this::ids)
        .filter(c -> c >= 0)
        .findFirst()
        .orElse(-1);
  }

  /** Whether the column's name, after any list that it lies in, is one of these. */
  boolean isNamed(int column, List<String> names) {
    if (column < 0) {
      return false;
    }
    int[] around = holdersOf(column);
    String own =
        header.get(column).substring(around.length == 0 ? 0 : header.get(around[0]).length());
    return names.stream().map(ColumnNames::key).anyMatch(ColumnNames.key(own)::equals);
  }

  InputException objectsAsValues(int column, Role role) {
    String prefix = header.get(column) + ".";
    return new InputException(
        "The column %s of %s is a list of objects. Give --%s one of their fields: %s."
            .formatted(
                ColumnNames.quote(header.get(column)),
                file,
                role,
                ColumnNames.list(
                    header.stream().filter(name -> name.startsWith(prefix)).toList())));
  }
}
