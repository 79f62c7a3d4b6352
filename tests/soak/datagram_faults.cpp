// datagram-faults COUNT [FIRST_SEED]: sends ST 2022-6 through seeded faults, and prints what goes wrong.

#include "tests/soak/campaign.h"
#include "tests/support/datagrams.h"

int main(int argc, char** argv) {
  return sdi::test::run_campaign(argc, argv, "streams of datagrams", sdi::test::try_datagram_faults);
}
