package io.sippush.msrp.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RangeSetTest {
  @Provide
  Arbitrary<List<Integer>> starts() {
    return Arbitraries.integers().between(0, 40).list().ofMaxSize(30);
  }

  @Property(seed = "5547")
  void agreesWithASetOfBits(@ForAll("starts") List<Integer> starts) {
    RangeSet ranges = new RangeSet();
    BitSet bits = new BitSet();
    for (int i = 0; i < starts.size(); i++) {
      int start = starts.get(i);
      ranges.add(start, start + i % 7);
      bits.set(start, start + i % 7);
      assertThat(ranges.prefix()).isEqualTo(bits.nextClearBit(0));
      assertThat(ranges.end()).isEqualTo(bits.length());
      assertThat((long) ranges.gaps())
          .isEqualTo(bits.stream().filter(bit -> bit > 0 && !bits.get(bit - 1)).count());
    }
  }
}
