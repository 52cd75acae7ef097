package accordion.log.visits;

import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.Ids;
import accordion.log.table.InputLimits;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Numbers ids in the order that they are first seen: a hash table over their bytes. */
public final class IdDictionary {
  private final String plural;
  private final int limit;

  /** Open addressing. A slot holds a code plus one, or 0. */
  private int[] slots = new int[64];

  private byte[][] keys = new byte[32][];
  private long[] hashes = new long[32];
  private int size;
  private int earlier;

  public IdDictionary(String plural, int limit) {
    this.plural = plural;
    this.limit = limit;
  }

  /** From here on, 7.0 gets the code of an earlier table's 7, and the other way round. */
  public void beginTable() {
    earlier = size;
  }

  /** That of the id, or else the empty one where it belongs. */
  private int slot(Cell cell) {
    long hash = cell.hash();
    int mask = slots.length - 1;
    int slot = (int) hash & mask;
    for (; slots[slot] != 0; slot = (slot + 1) & mask) {
      int code = slots[slot] - 1;
      if (hashes[code] == hash
          && (cell.length <= Cell.SHORT
              || Arrays.equals(keys[code], 0, keys[code].length, cell.bytes, 0, cell.length))) {
        break;
      }
    }
    return slot;
  }

  /** Of an id that only an earlier table has, in its other spelling; else -1. */
  private int respelled(String id) {
    String plain = Ids.plain(id);
    String other = plain.equals(id) ? id + ".0" : plain;
    int code = Ids.plain(other).equals(plain) ? slots[slot(Cell.of(other))] - 1 : -1;
    return code < earlier ? code : -1;
  }

  public int code(Cell cell) {
    int slot = slot(cell);
    int known = slots[slot] > 0 || earlier == 0 ? slots[slot] - 1 : respelled(cell.text());
    if (known >= 0) {
      return known;
    }
    if (cell.length > InputLimits.ID_BYTES) {
      throw new BadValue(
          cell.text(),
          "is longer than the limit of "
              + InputLimits.ID_BYTES
              + " bytes for an id. Check the columns.");
    }
    if (size == limit) {
      throw new InputException(
          "The log has more than "
              + Figures.of(limit)
              + " "
              + plural
              + ", which is the limit. Check that the right column was taken, or use a part of the"
              + " log.");
    }
    keys[size] = Arrays.copyOf(cell.bytes, cell.length);
    hashes[size] = cell.hash();
    slots[slot] = ++size;
    if (size == keys.length) {
      grow();
    }
    return size - 1;
  }

  private void grow() {
    keys = Arrays.copyOf(keys, 2 * size);
    hashes = Arrays.copyOf(hashes, 2 * size);
    slots = new int[4 * size];
    int mask = slots.length - 1;
    for (int code = 0; code < size; code++) {
      int slot = (int) hashes[code] & mask;
      while (slots[slot] != 0) {
        slot = (slot + 1) & mask;
      }
      slots[slot] = code + 1;
    }
  }

  public int size() {
    return size;
  }

  long hash(int code) {
    return hashes[code];
  }

  public String text(int code) {
    return new String(keys[code], UTF_8);
  }

  /** The ids that {@code used} accepts, in sorted order, and each code's index among them. */
  Sorted sorted(IntPredicate used) {
    String[] texts = new String[size];
    int[] codes = IntStream.range(0, size).filter(used).toArray();
    for (int code : codes) {
      texts[code] = text(code);
    }
    new IndexSort().sort(codes, 0, codes.length, (a, b) -> texts[a].compareTo(texts[b]));
    int[] rank = new int[size];
    for (int r = 0; r < codes.length; r++) {
      rank[codes[r]] = r;
    }
    return new Sorted(Arrays.stream(codes).mapToObj(code -> texts[code]).toList(), rank);
  }

  record Sorted(List<String> names, int[] rank) {}
}
