#include "sdi/receiver/line_repairer.h"

namespace sdi {

void LineRepairer::take_received(const Line& line, bool is_whole, Faults& faults) {
  checks_.framing().check_and_repair(line, faults);
  follow_edh(line, faults);
  if (!is_whole) note_break();
}

void LineRepairer::take_patched(const Line& line) {
  Faults consequences;
  note_break();
  take_received(line, false, consequences);
}

void LineRepairer::take_made_up(const Line& line) {
  checks_.framing().adopt(line);
  note_break();
}

void LineRepairer::note_break() {
  checks_.forget_previous_lines();
  note_changed_blanking();
}

void LineRepairer::note_changed_blanking() {
  checks_.edh().forget();
  has_changed_field_ = true;
}

void LineRepairer::follow_edh(const Line& line, Faults& faults) {
  checks_.run(kCheckEdh, line.read_only(), faults);
  if (!has_changed_field_ || !is_edh_line(format_, line.number)) return;
  has_changed_field_ = false;
  // The damage is reported on its own frame. Left valid, the CRCs would report it again on the next.
  for (int link = 0; link < line.links; ++link) {
    if (!checks_.edh().received(link)) continue;
    EdhReport report = checks_.edh().relayed(link);
    report.active_picture_crc = report.full_field_crc = std::nullopt;
    write_edh(report, line, link);
  }
}

}  // namespace sdi
