package io.sippush.internal.gateway.store;

/**
 * Names a delivery.
 *
 * @param address which of the push's addresses, from 0
 * @param member which member of that group, from 1; 0 for the address itself
 */
public record DeliveryKey(long push, int address, int member) {
  public boolean isMember() {
    return member > 0;
  }

  /** The address that this belongs to. */
  public DeliveryKey parent() {
    return new DeliveryKey(push, address, 0);
  }

  /** The id that travels with each attempt: the push's own, with a suffix after the first. */
  public String wireId(PushRow row) {
    return address == 0 && member == 0
        ? row.publicId()
        : row.publicId() + "." + address + "." + member;
  }

  /** The reverse of {@link #wireId}. */
  public static DeliveryKey ofWireId(String id) {
    String[] parts = id.split("\\.");
    long push =
        PushRow.idIn(parts[0])
            .orElseThrow(() -> new IllegalArgumentException("not the id of a delivery: " + id));
    return parts.length == 3
        ? new DeliveryKey(push, Integer.parseInt(parts[1]), Integer.parseInt(parts[2]))
        : new DeliveryKey(push, 0, 0);
  }
}
