from locomanip.cli import main

raise SystemExit(main())
