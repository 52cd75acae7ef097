package accordion.log.cell;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The spellings that one id gets on its way through data frames, and those that name nobody. */
public final class Ids {
  private static final Pattern WHOLE = Pattern.compile("-?\\d++\\.0++");
  private static final Pattern NUMPY =
      Pattern.compile(
          "(?s)(?:np|numpy)\\.(?:(True|False)_|[a-z]+\\d*_?\\((?:'(.*)'|\"(.*)\"|(.*))\\))");
  private static final Pattern PLACEHOLDER =
      Pattern.compile(
          "(?i)-1(\\.0)?|null|na|n/a|#n/a|<na>|nan|none|nil|undefined|unknown|anonymous|\\(not"
              + " set\\)|\\\\N|\\{?0{8}-?(0{4}-?){3}0{12}}?");

  private Ids() {}

  /** 7 for np.int64(7), which is how NumPy 2 prints an entry of a list. */
  static String withoutNumPy(String text) {
    Matcher found = text.startsWith("n") && text.contains(".") ? NUMPY.matcher(text) : null;
    return found == null || !found.matches()
        ? text
        : IntStream.rangeClosed(1, found.groupCount())
            .mapToObj(found::group)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(text);
  }

  /** Also 7 for 7.0, which a column of whole numbers becomes once one is missing. */
  public static String plain(String id) {
    String bare = withoutNumPy(id);
    return bare.endsWith("0") && bare.contains(".") && WHOLE.matcher(bare).matches()
        ? bare.substring(0, bare.indexOf('.'))
        : bare;
  }

  /** Whether programs write this where they have no id. */
  public static boolean isPlaceholder(String id) {
    return PLACEHOLDER.matcher(id).matches();
  }

  /** The same, and quick for most other cells. */
  public static boolean isPlaceholder(Cell cell) {
    if (cell.kind != Cell.Kind.TEXT) {
      return cell.kind == Cell.Kind.INTEGER && cell.integer == -1;
    }
    boolean may =
        cell.length <= "undefined".length()
            ? cell.bytes[cell.length - 1] > '9'
                || cell.bytes[cell.length - 1] == ')'
                || cell.bytes[0] == '-'
            : cell.bytes[1] == '0' && cell.bytes[2] == '0' && cell.bytes[cell.length - 2] == '0';
    return may && isPlaceholder(cell.text());
  }

  /** Where each id stands among the known ones: as it is, else in another spelling, else at -1. */
  public static int[] places(List<String> ids, List<String> known) {
    Map<String, Integer> index = new HashMap<>();
    for (int place = 0; place < known.size(); place++) {
      index.put(known.get(place), place);
    }
    int[] places = ids.stream().mapToInt(id -> index.getOrDefault(id, -1)).toArray();
    BitSet taken = new BitSet();
    Arrays.stream(places).filter(place -> place >= 0).forEach(taken::set);
    index.clear();
    boolean lacks = taken.cardinality() < ids.size();
    for (int place = taken.nextClearBit(0);
        lacks && place < known.size();
        place = taken.nextClearBit(place + 1)) {
      index.putIfAbsent(plain(known.get(place)), place);
    }
    for (int i = 0; i < places.length && !index.isEmpty(); i++) {
      places[i] =
          places[i] >= 0
              ? places[i]
              : Objects.requireNonNullElse(index.remove(plain(ids.get(i))), -1);
    }
    return places;
  }

  /** The ids as the known ones spell them. */
  public static List<String> spelledAs(List<String> ids, List<String> known) {
    int[] places = places(ids, known);
    return IntStream.range(0, places.length)
        .mapToObj(i -> places[i] < 0 ? ids.get(i) : known.get(places[i]))
        .toList();
  }

  /** The same for a map's keys. */
  public static <V> Map<String, V> spelledAs(Map<String, V> byId, List<String> known) {
    Iterator<String> keys = spelledAs(List.copyOf(byId.keySet()), known).iterator();
    Map<String, V> spelled = new LinkedHashMap<>();
    byId.values().forEach(value -> spelled.put(keys.next(), value));
    return spelled;
  }
}
