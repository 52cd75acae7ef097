package accordion.sequence;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.log.TableSource;
import accordion.sequence.files.SequenceJson;
import accordion.sequence.files.SequenceTable;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * A set of event sequences.
 *
 * @param types every type that occurs, and any that a file declares without using
 */
public record Sequences(List<EventSequence> list, List<String> types) {
  public Sequences {
    list = List.copyOf(list);
    Set<String> all = new HashSet<>(types);
    list.forEach(sequence -> all.addAll(sequence.types()));
    types = ordered(all);
  }

  public Sequences(List<EventSequence> list) {
    this(list, List.of());
  }

  /** Reads JSON Lines in the EasyTPP layout, or a table of {@code sequence,time,type}. */
  public static Sequences read(Path file) {
    return read(file, Progress.SILENT);
  }

  /** The same; {@code progress} hears of anything that had to be assumed. */
  public static Sequences read(Path file, Progress progress) {
    return read(TableSource.of(file), progress);
  }

  public static Sequences read(TableSource source, Progress progress) {
    Sequences read =
        source
            .path()
            .filter(SequenceJson::hasLayout)
            .map(SequenceJson::read)
            .orElseGet(() -> SequenceTable.read(source, progress));
    read.doubts().forEach(doubt -> progress.warn(source + ": " + doubt));
    return read;
  }

  /** What is valid, but more often a slip. */
  private List<String> doubts() {
    List<String> doubts = new ArrayList<>();
    Map<String, String> spellings = new HashMap<>();
    for (String type : types) {
      String plain = Normalizer.normalize(type, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
      String other = spellings.put(plain.replaceAll("\\s|\\.0*$", ""), type);
      if (other != null && doubts.isEmpty()) {
        doubts.add("the types '" + other + "' and '" + type + "' look alike, but count as two.");
      }
    }
    list.stream()
        .filter(sequence -> sequence.size() == 0 && sequence.end() == sequence.start())
        .findFirst()
        .ifPresent(
            empty ->
                doubts.add(
                    "sequence '"
                        + empty.id()
                        + "' has no events, and no start and end to say for how long."));
    return doubts;
  }

  /** Writes JSON Lines if the name ends in {@code .jsonl} or {@code .json}, and else a table. */
  public void write(Path file) {
    if (SequenceJson.hasJsonName(file)) {
      SequenceJson.write(this, file);
    } else {
      SequenceTable.write(this, file);
    }
  }

  /** The one sequence with this id. */
  public EventSequence find(String id) {
    List<EventSequence> found = list.stream().filter(s -> s.id().equals(id)).toList();
    require(found.size() == 1, "%s sequences have the id '%s'; one is needed.", found.size(), id);
    return found.get(0);
  }

  /** The number of events that a likelihood scores. */
  @Internal
  public long scoredEvents() {
    return list.stream().mapToLong(sequence -> sequence.size() - sequence.given()).sum();
  }

  /** The total time watched. */
  @Internal
  public double exposure() {
    return list.stream().mapToDouble(sequence -> sequence.end() - sequence.start()).sum();
  }

  /** Refuses sequences that hold nothing to learn from or to score. */
  void requireEvents() {
    require(
        scoredEvents() > 0 && exposure() > 0,
        "The sequences hold no events to score. A sequence needs events at two different times,"
            + " or one event with a start and an end.");
  }

  /** Whole numbers sort by value, so that "10" follows "9". */
  private static List<String> ordered(Collection<String> names) {
    boolean numbers = names.stream().allMatch(name -> name.matches("\\d+"));
    Comparator<String> byLength = Comparator.comparingInt(name -> numbers ? name.length() : 0);
    return names.stream().sorted(byLength.thenComparing(Comparator.naturalOrder())).toList();
  }
}
