package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;

import io.sippush.testcore.conformance.Feature;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The static conformance requirements of Appendix F. Sections 7 and 9 count towards the 001 items.
 */
enum Item {
  RECEIVES("SIPPUSH-PRA-C-001-M", "Receives push content", null),
  REGISTERS("SIPPUSH-PRA-C-002-M", "Registers", null),
  RECEIVES_PAGER("SIPPUSH-PRA-C-003-O", "Pager mode", PAGER),
  RECEIVES_SESSION("SIPPUSH-PRA-C-004-O", "Session mode", SESSION),
  DELIVERS_CAPABILITIES("SIPPUSH-PRA-C-005-O", "Capability delivery", OPTIONS),
  SENDS("SIPPUSH-PSA-S-001-M", "Creates push requests", null),
  SENDS_PAGER("SIPPUSH-PSA-S-002-O", "Pager mode", PAGER),
  SENDS_SESSION("SIPPUSH-PSA-S-003-O", "Session mode", SESSION),
  TAKES_CAPABILITIES("SIPPUSH-PSA-S-004-O", "Capability reception", OPTIONS);

  final String id;
  final String title;
  final Optional<Feature> feature;

  Item(String id, String title, @Nullable Feature feature) {
    this.id = id;
    this.title = title;
    this.feature = Optional.ofNullable(feature);
  }

  static Item of(String id) {
    return Stream.of(values()).filter(item -> item.id.equals(id)).findFirst().orElseThrow();
  }

  /** The items of which one must hold for this one to. */
  List<Item> alternatives() {
    return switch (this) {
      case RECEIVES -> List.of(RECEIVES_PAGER, RECEIVES_SESSION);
      case SENDS -> List.of(SENDS_PAGER, SENDS_SESSION);
      default -> List.of();
    };
  }
}
