package io.sippush.internal.gateway.bearer;

/** Takes what the network says of a push after it has taken the push over. Never blocks. */
public interface Receipts {
  /**
   * Adds a receipt to the status. The final state stays; the outcome {@code delivered} raises its
   * evidence to the terminal's.
   */
  void receipt(String parcelId, Report.Leg receipt);
}
